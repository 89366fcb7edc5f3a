"""The one look of every plot."""

from __future__ import annotations

from typing import Any

from matplotlib.figure import Figure

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555")
INK, FAINT = "#222222", "#DDDDDD"


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.5, 4.2), **sharing: Any
) -> tuple[Figure, list[Any]]:
    """A figure that needs no window, and its axes row by row. `size` is in inches."""
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for each in axes:
        each.set_prop_cycle(color=COLOURS)
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color=FAINT, linewidth=0.6)
        each.set_axisbelow(True)
    return figure, axes


def literal(text: str) -> str:
    """A user's text as a label: Matplotlib would read what lies between dollar signs as TeX."""
    return text.replace("$", r"\$")
