"""Text tables: their encoding, their separator and their quotes."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from flocsheet.files.sheets.grid import MOST_COLUMNS, Grid, check_size, plain
from flocsheet.files.sheets.layout import is_value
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
    check_size(text.count("\n"))
    separator: str | None = settings.separator
    if declared := re.match(r'"?sep=([^\n"])"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    separator = separator or _find_separator(text[:_SAMPLE])
    check_size(0, 0, 0 if separator == " " else text.count(separator))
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
    start = data[:200]
    if data[:2] in (b"\xff\xfe", b"\xfe\xff", b"\0\0") or (
        abs(start[::2].count(0) - start[1::2].count(0)) > len(start) / 10
    ):
        return decode(data, "file"), []  # two or four bytes to a letter
    data = data.replace(b"\0", b"")  # the padding of fixed-width exports
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    if not strays or strays < len(re.findall("[\xa0-\xff]", text[:_SAMPLE])):
        return decode(text.encode(), "file"), []  # a stray byte spoils no more than its own cell
    expected = [plain(each).casefold() for each in headers if not each.isascii()]
    expected += ["m3", "°c", "°f"]
    scores = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            sample = plain(data[: data.rfind(b"\n", 0, _SAMPLE) + 1 or _SAMPLE].decode(page))
            scores[page] = sum(each in sample.casefold() for each in expected)
    for page in sorted(scores, key=lambda each: -scores[each]):
        with suppress(UnicodeError):
            note = f"The file is not UTF-8, and was read as {page}. If that is wrong, set encoding."
            return decode(data.decode(page).encode(), "file"), [note]
    raise InputError("file: is not text in a known encoding. Save it as UTF-8, or set encoding.")


def _find_separator(sample: str) -> str:
    fits = {each: _fit(sample, each) for each in _SEPARATORS}
    if fits["\t"][0]:
        del fits[" "]  # it would split at the tabs too, and lose the empty cells
    return max(fits, key=fits.__getitem__)


def _fit(sample: str, separator: str) -> tuple[bool, float]:
    """Whether a separator splits most rows of figures, and the share that it leaves readable."""
    lines = [line for line in sample.split("\n") if re.search(r"\d", line)][:120]
    try:
        rows = [row for line in lines for _, row in _split(line[:2000], separator)]
    except InputError:
        return False, 0.0
    cells = Counter(cell for row in rows for cell in row if re.search(r"\d", cell))
    readable = sum(count for cell, count in cells.items() if is_value(cell))
    splits = sum(len(row) > 1 for row in rows) > len(rows) / 2 or _splits_last(rows)
    return splits and readable > 0, readable / (cells.total() or 1)


def _splits_last(rows: Sequence[Sequence[str]]) -> bool:
    """A short table may have fewer rows than titles."""
    return 0 < len(rows) < 12 and len(rows[-1]) > 1 and any(map(is_number, rows[-1]))


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a cell of several lines has swallowed the rows below it."""
    rows = (line.split(separator)[:10] for line in cell.split("\n")[1:4])
    return any(sum(map(is_value, row)) > 1 for row in rows)


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for line, row in enumerate(io.StringIO(text), 1):
            found = islice(_SPACED.finditer(re.sub("^# +", "#", row)), MOST_COLUMNS + 1)
            yield line, [each[1] or each[2] or "" for each in found]
        return
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'row {line} has a quote mark (") that is not closed, or an overlong cell. Mend it.'
        ) from None
