"""What matters over the whole range of the uncertain inputs: Morris and Sobol, through SALib."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.result import Frozen
from flocsheet.solvers.translate import Array
from flocsheet.studies.batch import MOST_POINTS, CheckpointPath, Progress, Runner
from flocsheet.studies.distributions import Distribution, points_at
from flocsheet.studies.finding import Finding
from flocsheet.studies.sensitivity import asked, usual_outputs
from flocsheet.studies.solve import solve
from flocsheet.studies.survey import unanswered_warnings
from flocsheet.studies.uncertainty import planned

if TYPE_CHECKING:
    import pandas as pd

USUAL_SAMPLES = {"morris": 32, "sobol": 512}
_LEVELS = 4  # of Morris's grid: the middles of four equally likely slices
_SPAN = 1 - 1 / _LEVELS
_FEWEST_WHOLE = 0.8  # share of the samples; below it, the rest would misrepresent the inputs
_KEYS = {
    "morris": {key: key for key in ("mu_star", "mu_star_conf", "mu", "sigma")},
    "sobol": {"total": "ST", "total_conf": "ST_conf", "first": "S1", "first_conf": "S1_conf"},
}


@dataclass(frozen=True, eq=False, repr=False)
class GlobalSensitivity(Finding):
    method: str
    inputs: Mapping[str, Distribution]
    counts: Mapping[str, int]
    """How many points had each status."""
    indices: Mapping[str, Mapping[str, Mapping[str, float]]]
    """By output, then by input with the strongest first. Each `_conf` is half a 95 % interval."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each output and input, ranked within each output."""
        import pandas as pd

        self._need_answer()
        rows = [
            {"output": of, "input": by, **row}
            for of, ranked in self.indices.items()
            for by, row in ranked.items()
        ]
        columns = ["output", "input", *_KEYS[self.method]]
        return pd.DataFrame(rows, columns=columns).set_index(["output", "input"])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "method": self.method,
            "inputs": {path: each.to_dict() for path, each in self.inputs.items()},
            "counts": dict(self.counts),
            "indices": {
                of: {by: dict(row) for by, row in ranked.items()}
                for of, ranked in self.indices.items()
            },
        }

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.sensitivity import global_sensitivity_blocks

        return blocks_html(global_sensitivity_blocks(self))


def global_sensitivity(
    plant: Flowsheet,
    of: str | Sequence[str] | None = None,
    *,
    method: str = "sobol",
    inputs: Mapping[str, Any] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: CheckpointPath | None = None,
    progress: Progress | None = None,
) -> GlobalSensitivity:
    """Sobol's shares of each output's variance, or Morris's cheaper screening.

    `inputs` are distributions, in place of those under `[uncertainty.inputs]`. Each of the
    `samples` takes one solve for each input, and one or two more.
    """
    check_plant(plant)
    if not isinstance(method, str) or method not in USUAL_SAMPLES:
        raise InputError(f"method: {method!r:.40} is not known. {suggest(str(method), _KEYS)}")
    table = asked(plant, of, samples=samples, seed=seed)
    runner, outputs = Runner(jobs, scheduler, checkpoint, progress), table.outputs
    plant, sampling, warnings = planned(plant, inputs=inputs)
    distributions = sampling.inputs
    problem = {
        "num_vars": len(distributions),
        "names": list(distributions),
        "bounds": [[0.0, 1.0]] * len(distributions),
    }
    grid = _grid(method, problem, table.samples or USUAL_SAMPLES[method], table.seed)
    shares = 0.5 + (grid - 0.5) * (_SPAN if method == "morris" else 1)
    points = points_at(distributions, shares.reshape(-1, len(distributions)))
    batch = runner.run(plant, points, outputs or usual_outputs(plant))

    warnings += unanswered_warnings(batch, "points")
    if washouts := batch.counts.get("washout"):
        warnings.append(f"{washouts:,} of {len(batch):,} points wash out. They are counted.")
    indices, gaps = {}, []
    for output in batch.outputs:
        values = batch[output].reshape(grid.shape[:2])
        whole = np.isfinite(values).all(axis=1)
        lost = f"{output} has no value somewhere in {(~whole).sum()} of the {len(grid)} samples"
        if whole.mean() < _FEWEST_WHOLE:
            gaps.append(f"{lost}, too many to leave out. Narrow the inputs' distributions.")
        elif np.ptp(values[whole]) <= 1e-7 * np.abs(values[whole]).max():
            warnings.append(f"{output} does not vary with these inputs, so it has no indices.")
        else:
            warnings += [f"{lost}. Its indices are of the rest."] * (not whole.all())
            rows = _analyse(method, problem, grid[whole], values[whole], table.seed)
            indices[output] = Frozen(sorted(rows, key=lambda row: -next(iter(row[1].values()))))
    status, reason = ("failed", gaps.pop(0)) if len(gaps) == len(batch.outputs) else ("solved", "")
    answer = status, reason, (*warnings, *gaps), solve(plant), method
    return GlobalSensitivity(*answer, Frozen(distributions), Frozen(batch.counts), Frozen(indices))


def _grid(method: str, problem: dict[str, Any], samples: int, seed: int) -> Array:
    """Points in the unit cube, by sample, by point of that sample, and by input."""
    inputs = problem["num_vars"]
    each = inputs + (2 if method == "sobol" else 1)
    if method == "sobol":  # its sequence is balanced only at powers of two
        samples = 1 << (samples - 1).bit_length()
    if samples * each > MOST_POINTS:
        raise InputError(
            f"sensitivity.samples: each takes {each} solves, and a study may have at most "
            f"{MOST_POINTS:,}. Ask for fewer."
        )
    from SALib.sample import morris, sobol

    # SALib reads a seed of 0 as none.
    if method == "sobol":
        drawn = sobol.sample(dict(problem), samples, calc_second_order=False, seed=seed + 1)
    else:
        drawn = morris.sample(dict(problem), samples, _LEVELS, seed=seed + 1)
    return drawn.reshape(samples, each, inputs)


def _analyse(
    method: str, problem: dict[str, Any], grid: Array, values: Array, seed: int
) -> Iterator[tuple[str, Frozen]]:
    from SALib.analyze import morris, sobol

    if method == "sobol":
        found = sobol.analyze(problem, values.ravel(), calc_second_order=False, seed=seed + 1)
    else:
        points, effects = grid.reshape(values.size, -1), values.ravel() / _SPAN
        found = morris.analyze(problem, points, effects, num_levels=_LEVELS, seed=seed + 1)
    for n, path in enumerate(problem["names"]):
        keys = _KEYS[method].items()
        yield path, Frozen((key, float(np.nan_to_num(found[name][n]))) for key, name in keys)
