"""The one look of every plot."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from flocsheet.flowsheet.errors import printable
from flocsheet.report.blocks import Plot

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
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def plot_file(plots: Sequence[Plot], suffix: str) -> bytes:
    """The first plot as .svg or .png, or every plot as the pages of a .pdf."""
    content = io.BytesIO()
    with _saving():
        if suffix == ".pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(content, metadata={"CreationDate": None}) as pages:
                for plot in plots:
                    pages.savefig(plot.draw())
        else:
            unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
            metadata = unsigned if suffix == ".svg" else None
            plots[0].draw().savefig(content, format=suffix[1:], dpi=150, metadata=metadata)
    return content.getvalue()


@contextmanager
def _saving() -> Iterator[None]:
    """In SVG, text stays text for the reader's own fonts, and the same plot is the same file."""
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "flocsheet"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
