"""What the commands that run many points share: workers, a checkpoint and a progress bar."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

INTERRUPTED = 130
Jobs = Annotated[int, typer.Option(metavar="N", help="Processes to use; -1 for every core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
Outputs = Annotated[
    list[str] | None, typer.Option("--of", metavar="PATH", help="An output to show. Repeatable.")
]
Checkpoint = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Keep finished points here, and resume from them."),
]


@contextmanager
def running(
    label: str, jobs: int, scheduler: str | None, checkpoint: Path | None
) -> Iterator[dict[str, Any]]:
    """A study's keywords `jobs`, `scheduler`, `checkpoint` and `progress`.

    With no checkpoint named, a temporary one is used, and kept only if the run is interrupted.
    """
    spare = None
    if checkpoint is None:
        with tempfile.NamedTemporaryFile(prefix="flocsheet-", suffix=".jsonl", delete=False) as new:
            checkpoint = spare = Path(new.name)
    try:
        with progress_bar(label) as show:
            yield {"jobs": jobs, "scheduler": scheduler, "checkpoint": checkpoint, "progress": show}
    except KeyboardInterrupt:
        spare = None
        print(
            "Interrupted. The finished points are kept: to resume, run the same command with "
            f"--checkpoint {checkpoint}",
            file=sys.stderr,
        )
        raise typer.Exit(INTERRUPTED) from None
    finally:
        if spare:
            spare.unlink(missing_ok=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)

        def show(done: int, total: int) -> None:
            if bar.tasks[0].finished:  # a study's next batch
                bar.reset(task)
            bar.update(task, completed=done, total=total)

        yield show
