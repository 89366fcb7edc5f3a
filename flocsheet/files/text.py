"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from flocsheet.flowsheet.errors import InputError

PathLike = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike, largest: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > largest:
        raise InputError(f"{path}: is larger than the limit of {largest / 1e6:g} MB. Shorten it.")
    return data


def decode(data: bytes, place: str) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, with its line ends made plain."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
        encodings = ["utf-16-be" if even > odd else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{place}: is not text in a known encoding. Save it as UTF-8.")


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: is a folder. Name a file.")
    if not target.resolve().parent.is_dir():
        raise InputError(f"{path}: its folder does not exist. Create it, or choose another.")
    if any(_same(target, Path(each)) for each in inputs):
        raise InputError(
            f"{path}: is an input of this run, and would be lost. Choose another name."
        )


def _same(one: Path, other: Path) -> bool:
    both_exist = one.exists() and other.exists()
    return one.samefile(other) if both_exist else one.resolve() == other.resolve()


def write_whole(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write beside the target and then rename, so that a failure leaves the old file as it was."""
    check_output(path, inputs)
    target = Path(path).resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is not a regular file. Choose another name.")
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another.") from None
    finally:
        draft.unlink(missing_ok=True)
