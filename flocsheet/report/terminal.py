"""Printing a report's blocks."""

from __future__ import annotations

import sys
from collections.abc import Iterable

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from flocsheet.flowsheet.errors import printable
from flocsheet.report.blocks import Block, Note, Table

_STYLES = {"title": "bold", "good": "green", "warning": "yellow", "bad": "bold red"}
_PIPED_WIDTH = 200  # so that a table sent to a file is not folded


def print_blocks(blocks: Iterable[Block]) -> None:
    console = Console(
        highlight=False, emoji=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH
    )
    after_table = False
    for block in blocks:
        if isinstance(block, Note):
            gap = "\n" if after_table else ""
            console.print(
                Text(gap + printable(block.text), _STYLES.get(block.tone, "")), soft_wrap=True
            )
            after_table = False
        elif isinstance(block, Table) and block.rows:
            console.print(Text(f"\n{printable(block.title)}", "bold"))
            console.print(_rich_table(block))
            after_table = True


def _rich_table(block: Table) -> rich.table.Table:
    table = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for n, column in enumerate(block.columns):
        right = block.align[n : n + 1] == "r"
        table.add_column(
            Text(printable(column)), justify="right" if right else "left", overflow="fold"
        )
    for row in block.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
