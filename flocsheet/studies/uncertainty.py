"""How far the answer may stray, and how likely each limit is to be broken."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field

from flocsheet.flowsheet.errors import InputError, Problems, listed
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.flowsheet.tables import Table
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.batch import MOST_POINTS, CheckpointPath, Progress, Runner
from flocsheet.studies.distributions import (
    USUAL_SPREAD,
    Distribution,
    latin_hypercube,
    read_distributions,
    usual_distributions,
)
from flocsheet.studies.sizes import sizing_of
from flocsheet.studies.solve import Reviewer, solve
from flocsheet.studies.survey import (
    Survey,
    check_computed,
    overridden,
    unanswered_warnings,
    with_given,
    without_conditions,
)

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (5, 25, 50, 75, 95)
_USUAL_OUTPUTS = ("cost.annual", "plant.oxygen_demand", "plant.sludge_production")


class _UncertaintyTable(Table):
    inputs: dict[str, Any] = {}
    outputs: list[str] = []
    samples: int = Field(1000, ge=2, le=MOST_POINTS)
    seed: int = Field(0, ge=0)


@dataclass(frozen=True)
class Sampling:
    inputs: Mapping[str, Distribution]
    outputs: tuple[str, ...]
    samples: int
    seed: int

    def draw(self, stream: int = 0) -> list[dict[str, float]]:
        return latin_hypercube(self.inputs, self.samples, self.seed, stream)


@dataclass(frozen=True)
class Share:
    """A count out of all the samples, with Wilson's 95 % score interval."""

    count: int
    share: float
    low: float
    high: float

    @classmethod
    def of(cls, marks: Array) -> Share:
        # Written out, since Pyomo makes any import of SciPy cost most of a second.
        count, total, z = int(marks.sum()), len(marks), NormalDist().inv_cdf(0.975)
        reach = z * math.sqrt(count * (total - count) / total + z**2 / 4)
        low, high = ((count + z**2 / 2 + each) / (total + z**2) for each in (-reach, reach))
        return cls(count, count / total, low if count else 0.0, high if count < total else 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Survey):
    """`table` has a row for each sample. One with no answer counts as breaking every limit."""

    _sampling: Sampling

    @cached_property
    def reliability(self) -> Share:
        """The samples that meet all the limits at once."""
        return Share.of(self._meets)

    @property
    def percentiles(self) -> pd.DataFrame:
        """A row for each output, over the `count` samples in which it has a value."""
        import pandas as pd

        return pd.DataFrame.from_dict(self._percentiles, orient="index").rename_axis("path")

    @property
    def risks(self) -> pd.DataFrame:
        """A row for each limit: the `share` of all samples that break it, from `low` to `high`."""
        import pandas as pd

        return pd.DataFrame(self._risks)

    @cached_property
    def _percentiles(self) -> dict[str, dict[str, Any]]:
        names, rows = ["mean", "sd", *(f"p{each}" for each in PERCENTILES)], {}
        for path in self._batch.outputs:
            known = self._batch[path][np.isfinite(self._batch[path])]
            figures: list[float | None] = [None] * len(names)
            if len(known):
                sd = float(known.std(ddof=1)) if len(known) > 1 else None
                figures = [float(known.mean()), sd, *np.percentile(known, PERCENTILES).tolist()]
            rows[path] = {"unit": self._base.unit(path), "count": len(known)}
            rows[path] |= zip(names, figures, strict=True)
        return rows

    @cached_property
    def _risks(self) -> list[dict[str, Any]]:
        return [
            {**vars(each), "unit": self._base.unit(each.path)}
            | vars(Share.of(~self._batch.meets(each)))
            for each in self._limits
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. The samples themselves are in `table`."""
        sampling = self._sampling
        inputs = {p: d.to_dict() | {"unit": self._base.unit(p)} for p, d in sampling.inputs.items()}
        return self._heading() | {
            "samples": sampling.samples,
            "seed": sampling.seed,
            "inputs": inputs,
            "percentiles": {path: dict(row) for path, row in self._percentiles.items()},
            "risks": [dict(row) for row in self._risks],
            "reliability": dict(vars(self.reliability)),
        }

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.uncertainty import uncertainty_blocks

        return blocks_html(uncertainty_blocks(self))


def read_uncertainty(flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False) -> Sampling:
    table, problems = _UncertaintyTable.read(written, "uncertainty"), Problems()
    with problems.gathering():
        place = "uncertainty.inputs"
        inputs = read_distributions(flowsheet, table.inputs, place, needs_unit=needs_unit)
    for path in table.outputs:
        with problems.gathering("uncertainty.outputs: "):
            flowsheet.quantity(path)
    problems.raise_any()
    return Sampling(inputs, tuple(table.outputs), table.samples, table.seed)


def uncertainty(
    plant: Flowsheet,
    inputs: Mapping[str, Any] | None = None,
    *,
    outputs: Sequence[str] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: CheckpointPath | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Solve the plant at seeded Latin hypercube samples of its uncertain inputs.

    `inputs` maps each path to [min, max], or to a table like {"distribution": "normal", "cv": 0.1}.
    """
    check_plant(plant)
    runner = Runner(jobs, scheduler, checkpoint, progress)
    plant, sampling, warnings = planned(
        plant, inputs=inputs, outputs=outputs, samples=samples, seed=seed
    )
    if sizes := sizing_of(Simulator.of(plant)).computed:
        warnings.append(
            f"The case computes {listed(sizes)}, so each sample has a size of its own. To test "
            "one plant as built, give the size."
        )
    return sampled(plant, sampling, runner, warnings)


def planned(
    plant: Flowsheet, decided: Container[str] = (), **arguments: Any
) -> tuple[Flowsheet, Sampling, list[str]]:
    """The plant to sample, how to sample it, and warnings about what was assumed.

    What is `decided` by the study is left out of the usual inputs.
    """
    asked = read_uncertainty(plant, overridden(plant, "uncertainty", **arguments))
    plant, warnings = without_conditions(plant)
    inputs = asked.inputs or {
        path: each for path, each in usual_distributions(plant).items() if path not in decided
    }
    if not inputs:
        raise InputError(
            'uncertainty.inputs: nothing is uncertain. Add a line such as "influent.flow" = '
            '["3 MGD", "4 MGD"] under [uncertainty.inputs].'
        )
    if not asked.inputs:
        warnings.append(
            f"The case has no [uncertainty.inputs], so each of these inputs is taken to lie within "
            f"{USUAL_SPREAD:.0%} of its value. That is illustrative: state what you know."
        )
    medians = {path: float(each.quantile(np.array([0.5]))[0]) for path, each in inputs.items()}
    plant = with_given(plant, medians, "uncertainty.inputs")
    check_computed(plant, asked.outputs, "uncertainty.outputs")
    assembly = Simulator.of(plant).system.assembly
    outputs = asked.outputs or tuple(path for path in _USUAL_OUTPUTS if path in assembly)
    return plant, Sampling(inputs, outputs, asked.samples, asked.seed), warnings


def sampled(
    plant: Flowsheet, sampling: Sampling, runner: Runner, warnings: Sequence[str], stream: int = 0
) -> Uncertainty:
    limits, points = tuple(Reviewer.of(Simulator.of(plant)).limits), sampling.draw(stream)
    batch = runner.run(plant, points, [*sampling.outputs, *(limit.path for limit in limits)])
    warnings = [*warnings, *unanswered_warnings(batch, "samples")]
    if not batch.answered.all():
        warnings.append(
            "A sample with no answer counts as breaking every limit. It has no values, so the "
            "percentiles are of the others and may flatter the plant."
        )
    if washed := batch.counts.get("washout"):
        warnings.append(f"{washed:,} of {len(batch):,} samples wash out. They are in every figure.")
    return Uncertainty(solve(plant), points, batch, limits, tuple(warnings), sampling)
