"""The two errors a user can meet, and help in wording them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. `problems` holds one line for each mistake: its place, then its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*dict.fromkeys(problems))
        self.problems: tuple[str, ...] = self.args

    def __str__(self) -> str:
        return "\n".join(self.problems)


class NoSolutionError(RuntimeError):
    """A number was asked of a plant that has no solution."""


class Problems:
    """Gathers mistakes, so that a user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gathering(self, prefix: str = "") -> Iterator[None]:
        """Keep an InputError raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(prefix + problem for problem in error.problems)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The valid name that was most likely meant, if any is close."""
    folded = {choice.casefold(): choice for choice in known}
    close = difflib.get_close_matches(name.casefold()[:200], folded, n=1, cutoff=0.65)
    return folded[close[0]] if close else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest valid name, or else some of the choices."""
    choices = list(dict.fromkeys(known))
    if meant := nearest(name, choices):
        return f"Did you mean '{meant}'?"
    if not choices:
        return "There are none to choose from."
    return f"Choose from: {', '.join(choices[:16])}{', ...' if len(choices) > 16 else '.'}"


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a name cannot steer a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def listed(names: Iterable[str], joiner: str = "and") -> str:
    """Names as a phrase: "a, b and c"."""
    *first, last = list(names) or ["nothing"]
    return f"{', '.join(first)} {joiner} {last}" if first else last
