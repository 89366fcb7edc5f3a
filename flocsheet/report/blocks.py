"""The pieces of a report, apart from where it is shown. All text in them is plain text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Note:
    text: str
    tone: str = "plain"
    """plain, title, good, warning or bad; or hint, which is for the terminal alone."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str = ""
    """An "l" or an "r" for each column; left where it runs out."""


@dataclass(frozen=True)
class Plot:
    """Drawn only for a page or a file, never for the terminal."""

    title: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Diagram:
    """A flow diagram, for a page or a notebook."""

    title: str
    svg: str
    """The one piece that is markup. Names in it are already escaped."""


@dataclass(frozen=True)
class KeyFigures:
    """The few numbers that a page shows large."""

    figures: Sequence[tuple[str, str, str]]
    """Each is a label, a number and its unit."""


Block = Note | Table | Plot | Diagram | KeyFigures
