"""Text tables: their encoding, their separator and their quotes."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

from flocsheet.files.sheets.dates import is_moment
from flocsheet.files.sheets.grid import MOST_ROWS, Grid, check_size, plain
from flocsheet.files.sheets.numbers import is_number
from flocsheet.files.sheets.settings import Settings
from flocsheet.files.text import decode
from flocsheet.flowsheet.errors import InputError

_SEPARATORS = "\t;|, "  # the first wins a tie: a comma or a space may also be part of a number
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850"),
    *("mac_roman", "cp932", "gb18030", "cp950", "cp949"),
)
_SAMPLE = 40_000  # characters
# Between spaces, a unit in brackets stays with its header, and a time of day with its date.
_SPACED = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]{0,40}[)\]]| \d\d?:\d\d\S*(?: [AP]M)?)?)')


def read_delimited(data: bytes, settings: Settings, headers: Sequence[str]) -> Grid:
    """`headers` are those that the case asks for: they tell one code page from another."""
    text, notes = _text(data, settings.encoding, headers)
    text = text.rstrip("\x1a")  # the end mark of DOS
    check_size(text.count("\n") // 3 if text.count("\n") > MOST_ROWS else 0)
    separator: str | None = settings.separator
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each))
    return Grid(separator, notes=notes).fill(_split(text, separator))


def _text(data: bytes, encoding: str | None, headers: Sequence[str]) -> tuple[str, list[str]]:
    if encoding:
        try:
            return decode(data.decode(encoding).encode(), "file"), []
        except (LookupError, ValueError):
            raise InputError(
                f"encoding: the file cannot be read as {encoding!r:.40}. Name another, such as "
                '"utf-8" or "cp1250", or leave it out.'
            ) from None
    if b"\0" in data or data[:2] in (b"\xff\xfe", b"\xfe\xff") or _is_utf8(data):
        return decode(data, "file"), []
    foreign = [plain(each).casefold() for each in headers if not each.isascii()]
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            start = plain(data[: data.rfind(b"\n", 0, _SAMPLE) + 1 or None].decode(page))
            readings[page] = sum(each in start.casefold() for each in foreign)
    for page in sorted(readings, key=lambda each: -readings[each]):
        with suppress(UnicodeError):
            note = f"The file is not UTF-8, and was read as {page}. If that is wrong, set encoding."
            return decode(data.decode(page).encode(), "file"), [note]
    raise InputError("file: is not text in a known encoding. Save it as UTF-8, or set encoding.")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def _fit(sample: str, separator: str) -> tuple[bool, float]:
    """Whether a separator splits most rows of figures, and the share that it leaves readable."""
    lines = [line for line in sample.split("\n") if re.search(r"\d", line)][:120]
    try:
        rows = [row for line in lines for _, row in _split(line[:2000], separator)]
    except InputError:
        return False, 0.0
    cells = Counter(cell for row in rows for cell in row if re.search(r"\d", cell))
    readable = sum(count for cell, count in cells.items() if is_number(cell) or is_moment(cell))
    splits = sum(len(row) > 1 for row in rows) > len(rows) / 2 or _splits_last(rows)
    return splits and readable > 0, readable / (cells.total() or 1)


def _splits_last(rows: Sequence[Sequence[str]]) -> bool:
    """A short table may have fewer rows than titles."""
    return 0 < len(rows) < 12 and len(rows[-1]) > 1 and any(map(is_number, rows[-1]))


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for line, row in enumerate(io.StringIO(text), 1):
            yield line, [quoted or bare for quoted, bare in _SPACED.findall(row)]
        return
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    swallowed = re.compile(rf"\n[^\n{re.escape(separator)}]*\d[^\n]*?{re.escape(separator)} *\S*\d")
    try:
        for cells in reader:
            if reader.line_num > line and any(swallowed.search(cell[:2000]) for cell in cells):
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'row {line} has a quote mark (") that is not closed, or an overlong cell. Mend it.'
        ) from None
