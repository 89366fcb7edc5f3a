"""What every command on a case shares: its options, reading the case, and giving the answer."""

from __future__ import annotations

import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

import typer

from flocsheet.flowsheet.errors import InputError, NoSolutionError, printable

if TYPE_CHECKING:
    from flocsheet.report.blocks import Block
    from flocsheet.result import Result

NO_SOLUTION, BAD_INPUT = 1, 2
Solver = Annotated[
    str, typer.Option(metavar="NAME", help="casadi (IPOPT in process) or idaes (its executable).")
]


class Answer(Protocol):
    """What a study returns."""

    @property
    def ok(self) -> bool: ...

    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Shown:
    """An answer, and how to show it."""

    answer: Answer
    blocks: Callable[[], list[Block]]
    """Its tables and plots, for the terminal and the page."""
    design: Result | None = None
    """The solved plant that a page describes in full."""


def _shared_options(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="A TOML case file.")],
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="PATH=VALUE", help="Change a value; 'computed' frees it. Repeatable."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a page.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write .csv, .xlsx, .json, or the design as .toml."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write its plot as .svg, .png or .pdf.")
    ] = None,
    plugin: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.py", help="Run a file of your own units or kinetics. Repeatable."
        ),
    ] = None,
) -> None:
    """Only its signature is used."""


def case_command(study: Callable[..., Shown]) -> Callable[..., None]:
    """Make a command of `study(plant, **its_own_options)`, adding the options that all share."""
    shared = inspect.signature(_shared_options, eval_str=True).parameters
    # Plant is not imported until a command runs.
    _, *own = inspect.signature(study, eval_str=True, locals={"Plant": Any}).parameters.values()

    def command(**options: Any) -> None:
        common = {name: options.pop(name) for name in shared}
        with reporting_errors(as_json=common["as_json"]):
            _run(study, options, **common)

    parameters = [
        each.replace(kind=each.KEYWORD_ONLY)
        for each in (shared["case"], *own, *list(shared.values())[1:])
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    command.__doc__ = study.__doc__
    return command


@contextmanager
def reporting_errors(*, as_json: bool = False) -> Iterator[None]:
    """Turn a user's mistake into lines on standard error and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            print(f"error: {printable(problem)}", file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None
    except NoSolutionError as error:
        if as_json:
            failure = {"format": 1, "status": "failed", "reason": str(error)}
            print(json.dumps({**failure, "warnings": [], "values": {}}))
        print(f"No solution: {printable(str(error))}", file=sys.stderr)
        raise typer.Exit(NO_SOLUTION) from None


def _run(
    study: Callable[..., Shown],
    options: dict[str, Any],
    case: Path,
    changes: list[str] | None,
    as_json: bool,
    report: Path | None,
    output: Path | None,
    plot: Path | None,
    plugin: list[Path] | None,
) -> None:
    from flocsheet.cli.outputs import check_outputs, write_outputs
    from flocsheet.files.case import read_case
    from flocsheet.files.exports import files_read
    from flocsheet.files.plugins import load_plugins
    from flocsheet.files.text import check_output

    with redirect_stdout(sys.stderr):  # whatever a plugin or a library prints is not the answer
        plant = read_case(case, _read_changes(changes or []), load_plugins(plugin or []))
        inputs = [*files_read(plant), *(plugin or [])]
        if checkpoint := options.get("checkpoint"):
            check_output(checkpoint, inputs)
            inputs.append(checkpoint)
        check_outputs(report, output, plot, inputs)
        shown = study(plant, **options)
    try:  # first, as a pipe that closes early would cut the printing short
        write_outputs(plant, shown, report, output, plot, inputs)
    finally:
        _print(shown, as_json)
    if not shown.answer.ok:
        raise typer.Exit(NO_SOLUTION)


def _print(shown: Shown, as_json: bool) -> None:
    data = shown.answer.to_dict()
    if as_json:
        print(json.dumps(data, allow_nan=False))
    else:
        from flocsheet.report.terminal import print_blocks

        print_blocks(shown.blocks())
    if not shown.answer.ok:
        print(
            f"No solution ({data['status']}): {printable(data.get('reason', ''))}", file=sys.stderr
        )


def _read_changes(settings: list[str]) -> dict[str, str]:
    bad = [each for each in settings if "=" not in each]
    if bad:
        raise InputError(
            *(f'--set {each}: write PATH=VALUE, as in plant.srt="12 d".' for each in bad)
        )
    pairs = (each.partition("=") for each in settings)
    return {path.strip(): value.strip().strip("\"'") for path, _, value in pairs}
