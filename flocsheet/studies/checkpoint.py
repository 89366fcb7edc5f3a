"""The finished points of a study, kept in a file so that an interrupted run can resume.

The file is JSON lines: a heading that names the study, then a line for each finished chunk.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flocsheet import __version__
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.points import Row

_MARK = b'{"flocsheet_checkpoint": 1, '


def fingerprint(
    flowsheet: Flowsheet, points: Sequence[Changes], outputs: Sequence[str], optimize: bool
) -> str:
    """All that a batch's rows depend on. The equations count, since a plugin can be edited."""
    system = Simulator.of(flowsheet).system
    equations = system.kernel(system.residual, system.quantities(list(system.output_index)))
    tables = ("limits", "optimize", "conditions") if optimize else ()
    digest = hashlib.sha256(equations.function.serialize().encode())
    about = [__version__, list(system.input_index), system.given.tolist(), system.targets]
    about += [system.wanted.tolist(), list(outputs), [flowsheet.tables.get(t) for t in tables]]
    for each in (about, *points):
        digest.update(repr(each).encode())
    return digest.hexdigest()[:24]


class Checkpoint:
    """A study may run several batches. Its first names it, and each line names its own."""

    def __init__(self, path: str | os.PathLike[str], study: str) -> None:
        self.path = Path(path)
        self.rows: dict[str, dict[int, Row]] = {}
        heading = _MARK + f'"study": "{study}"}}\n'.encode()
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"{self.path}: is not a file. Name a file for the checkpoint.")
        with self._opened("a+b") as file:
            file.seek(0)
            first = file.readline(2 * len(heading))
            if not heading.startswith(first):
                kind = "the checkpoint of another study, or of this one before a change"
                raise InputError(
                    f"{self.path}: is {kind if first.startswith(_MARK) else 'not a checkpoint'}. "
                    "Name another file, or delete this one to start again."
                )
            if first != heading:
                file.truncate(0)
                file.write(heading)
                return
            sound = len(heading)
            for line in file:
                if not self._take(line):
                    break
                sound += len(line)
            file.truncate(sound)  # a line torn by an interruption is solved again

    def keep(self, batch: str, rows: Mapping[int, Row]) -> None:
        line = json.dumps({"batch": batch, "rows": [[n, *row] for n, row in rows.items()]})
        with self._opened("ab") as file:
            file.write(line.encode() + b"\n")

    def _take(self, line: bytes) -> bool:
        if not line.endswith(b"\n"):
            return False
        try:
            chunk = json.loads(line)
            rows = {int(n): Row(*row) for n, *row in chunk["rows"]}
            self.rows.setdefault(chunk["batch"], {}).update(rows)
        except (ValueError, TypeError, KeyError):
            return False
        return True

    @contextmanager
    def _opened(self, mode: str) -> Iterator[Any]:
        try:
            with self.path.open(mode) as file:
                yield file
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written ({error.strerror}). Name another checkpoint."
            ) from None
