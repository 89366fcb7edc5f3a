"""Blocks as HTML. The templates escape all text, so a name can never become markup."""

from __future__ import annotations

import re
from functools import cache, partial
from typing import Any

import jinja2
from markupsafe import Markup

from flocsheet.flowsheet.errors import printable
from flocsheet.report.blocks import KeyFigures, Note, Plot, Table

_ALARMS = ("NOT MET", "below", "above")
_LONG_WORD = re.compile(r"\S{36}")  # it would push a table off the paper
_WIDEST_UPRIGHT = 1000  # px; a wider diagram is printed on a page of its own, turned sideways


def render(template: str, **fields: Any) -> str:
    return _templates().get_template(template).render(alarms=_ALARMS, **fields)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("flocsheet.report"),
        autoescape=True,
        finalize=lambda text: printable(text) if type(text) is str else text,
        trim_blocks=True,
    )
    kinds = {"note": Note, "table": Table, "plot": Plot, "key_figures": KeyFigures}
    tests: dict[str, Any] = {name: partial(_is_a, kind) for name, kind in kinds.items()}
    templates.tests.update(tests, wide=_is_wide, unbroken=lambda text: _LONG_WORD.search(str(text)))
    templates.filters["drawn"] = _drawn
    return templates


def _is_a(kind: type, block: object) -> bool:
    return isinstance(block, kind)


def _is_wide(svg: str) -> bool:
    width, height = map(float, re.findall(r'viewBox="0 0 (\S+) (\S+)"', svg)[0])
    return width > max(_WIDEST_UPRIGHT, 1.4 * height)


def _drawn(plot: Plot) -> Markup:
    from flocsheet.report.figures import plot_file

    svg = plot_file([plot], ".svg").decode()
    # Matplotlib's one style rule selects everything, and would reach the whole page.
    return Markup(svg[svg.index("<svg") :].replace(">*{", ">.flocsheet .plot svg *{", 1))
