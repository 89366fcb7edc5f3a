"""Starter cases, one TOML file a train. The first line of each says what it is."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from flocsheet.flowsheet.errors import InputError, suggest

_FOLDER = Path(__file__).parent


@cache
def train_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in _FOLDER.glob("*.toml")))


def starter(train: str) -> str:
    """The text of a train's case file."""
    if train not in train_names():
        raise InputError(f"'{train}' is no train. {suggest(train, train_names())}")
    return (_FOLDER / f"{train}.toml").read_text(encoding="utf-8")


def summary(train: str) -> str:
    return starter(train).partition("\n")[0].removeprefix("# ")
