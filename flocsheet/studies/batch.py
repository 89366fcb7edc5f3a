"""Many points on one plant: in this process, on this machine's cores, or on a Dask cluster.

No point starts from another's answer, so the rows are the same however the work is shared out.
"""

from __future__ import annotations

import os
import pickle
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet
from flocsheet.flowsheet.quantity import Limit
from flocsheet.result import ANSWERED
from flocsheet.solvers.translate import Array
from flocsheet.studies.checkpoint import Checkpoint, fingerprint
from flocsheet.studies.points import Evaluator, Row
from flocsheet.studies.solve import LIMIT_TOLERANCE

MOST_POINTS = 500_000
MOST_JOBS = 256
_LONGEST_CHUNK = 100  # solves: a fraction of a second, which is all that an interruption loses
_PATIENCE = 10  # seconds to wait for a scheduler, and then for its first worker
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker has threads, and IPOPT is not safe in them

Progress = Callable[[int, int], None]
"""Called with the number of points finished, and the number in all."""
CheckpointPath = str | os.PathLike[str]
_Chunk = dict[int, Changes]


@dataclass(frozen=True, eq=False)
class Batch:
    """A row for each point, in the order asked. `batch[path]` is a column, in JSON units."""

    outputs: tuple[str, ...]
    statuses: tuple[str, ...]
    reasons: tuple[str, ...]
    values: Array
    """NaN where a point has no answer, or the quantity is undefined there."""

    def __getitem__(self, path: str) -> Array:
        return self.values[:, self.outputs.index(path)]

    def __len__(self) -> int:
        return len(self.statuses)

    @property
    def answered(self) -> Array:
        return np.isin(self.statuses, ANSWERED)

    @property
    def counts(self) -> dict[str, int]:
        """How many points have each status."""
        return dict(Counter(self.statuses).most_common())

    def excess(self, limit: Limit) -> Array:
        """`Limit.excess` at every point. The bound may be an array, with a value for each."""
        past = (self[limit.path] - limit.bound) * (1 if limit.side == "max" else -1)
        return past / np.where(limit.bound == 0, 1.0, np.abs(limit.bound))

    def meets(self, limit: Limit) -> Array:
        """False where there is no value to judge."""
        return self.excess(limit) <= LIMIT_TOLERANCE


class Runner:
    """Where one study's points are run. It may run several batches, all in one checkpoint."""

    def __init__(
        self,
        jobs: int = 1,
        scheduler: str | None = None,
        checkpoint: CheckpointPath | None = None,
        progress: Progress | None = None,
    ) -> None:
        if not isinstance(jobs, int | np.integer) or not (jobs == -1 or 1 <= jobs <= MOST_JOBS):
            raise InputError(
                f"jobs: is {jobs!r:.20}. Give a number from 1 to {MOST_JOBS}, or -1 for all cores."
            )
        if scheduler is not None and jobs != 1:
            raise InputError("jobs: a cluster uses its own workers. Give jobs or a scheduler.")
        self.jobs: int = int(jobs)
        self.scheduler: str | None = scheduler
        self.progress: Progress | None = progress
        self._path: CheckpointPath | None = checkpoint
        self._checkpoint: Checkpoint | None = None

    def run(
        self,
        flowsheet: Flowsheet,
        points: Sequence[Changes],
        outputs: Sequence[str],
        *,
        optimize: bool = False,
    ) -> Batch:
        """Solve, or optimise, the plant with each point's changes. Callers check the paths."""
        if len(points) > MOST_POINTS:
            raise InputError(f"A study may have at most {MOST_POINTS:,} points. Ask for fewer.")
        outputs = tuple(dict.fromkeys(outputs))
        statuses, reasons = [""] * len(points), [""] * len(points)
        values, name, done = np.full((len(points), len(outputs)), np.nan), "", 0

        def take(rows: dict[int, Row]) -> None:
            nonlocal done
            for n, row in rows.items():
                statuses[n], reasons[n], values[n] = row
            done += len(rows)
            if self.progress:
                self.progress(done, len(points))

        if self._path is not None:
            name = fingerprint(flowsheet, points, outputs, optimize)
            self._checkpoint = self._checkpoint or Checkpoint(self._path, name)
        take(self._checkpoint.rows.pop(name, {}) if self._checkpoint else {})
        left = [n for n, status in enumerate(statuses) if not status]
        size = 1 if optimize else min(len(left) // 32 + 1, _LONGEST_CHUNK)
        chunks = [{n: points[n] for n in left[at : at + size]} for at in range(0, len(left), size)]
        with closing(self._finished(flowsheet, chunks, outputs, optimize)) as finished:
            for rows in finished:
                if self._checkpoint:
                    self._checkpoint.keep(name, rows)
                take(rows)
        values.flags.writeable = False
        return Batch(outputs, tuple(statuses), tuple(reasons), values)

    def _finished(
        self, flowsheet: Flowsheet, chunks: list[_Chunk], outputs: Sequence[str], optimize: bool
    ) -> Any:
        """A generator of each chunk's rows, as they come."""
        evaluate = Evaluator(flowsheet, outputs, optimize)
        if not chunks or (self.jobs == 1 and self.scheduler is None):
            for chunk in chunks:
                yield {n: evaluate(changes) for n, changes in chunk.items()}
            return
        import joblib

        # The wrapper pickles by value a class that workers could not import: a plugin's.
        packed = pickle.dumps(joblib.wrap_non_picklable_objects(flowsheet, keep_wrapper=False))
        with ExitStack() as stack:
            jobs = self.jobs
            if self.scheduler is not None:
                stack.enter_context(_cluster(self.scheduler))
                stack.enter_context(joblib.parallel_config(backend="dask"))
                jobs = -1
            else:
                stack.enter_context(joblib.parallel_config("loky", inner_max_num_threads=1))
            parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
            yield from parallel(
                joblib.delayed(_work)(packed, chunk, outputs, optimize) for chunk in chunks
            )


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: needs Dask. Run: pip install "dask[distributed]"') from None
    example = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler: is no address. {example}")
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError):
        raise InputError(f"scheduler: nothing answers at '{address:.100}'. {example}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(
                f"scheduler: {address} has no workers. Start some with `dask worker {address}`."
            ) from None
        yield


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Flowsheet:
    """Kept, with its compiled model, for the worker's next chunk."""
    return pickle.loads(packed)


def _work(packed: bytes, chunk: _Chunk, outputs: Sequence[str], optimize: bool) -> dict[int, Row]:
    with _ONE_AT_A_TIME:
        evaluate = Evaluator(_unpacked(packed), outputs, optimize)
        return {n: evaluate(changes) for n, changes in chunk.items()}
