"""The cheapest design that meets all its limits at once in a stated share of the samples."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.flowsheet.quantity import read_measure
from flocsheet.result import FORMAT, Result
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.batch import CheckpointPath, Progress, Runner
from flocsheet.studies.brief import read_brief
from flocsheet.studies.optimize import optimize_over
from flocsheet.studies.reliability_search import ReliabilitySearch
from flocsheet.studies.sizes import sizing_of
from flocsheet.studies.solve import Reviewer
from flocsheet.studies.uncertainty import Sampling, Share, Uncertainty, planned, sampled

if TYPE_CHECKING:
    import pandas as pd

MOST_SAMPLES = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class ReliableDesign:
    status: str
    """optimal, infeasible or failed."""
    target: float
    nominal: Result
    """The optimum with every input at its value in the case."""
    warnings: tuple[str, ...]
    reason: str = ""
    design: Result | None = None
    """The reliable design, solved at the case's own values. Its `plant` is the plant to build."""
    objective: float | None = None
    sized: Share | None = None
    """The samples that it was sized on, and meets."""
    check: Uncertainty | None = None
    """The design on fresh samples. `check.reliability` is the share to quote."""

    @property
    def ok(self) -> bool:
        return self.design is not None

    @property
    def table(self) -> pd.DataFrame:
        """The fresh samples."""
        if self.check is None:
            raise NoSolutionError(f"There is no design ({self.status}). {self.reason}")
        return self.check.table

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: the check on fresh samples, and the sizing."""
        data: dict[str, Any] = {"format": FORMAT, "values": {}}
        data |= self.check.to_dict() if self.check else {"reason": self.reason}
        data |= {"status": self.status, "warnings": list(self.warnings), "target": self.target}
        if self.design and self.sized and (nominal := self.nominal.optimum):
            data["sizing"] = {
                "objective": self.objective,
                "nominal_objective": nominal.objective,
                "share": self.sized.share,
                "decisions": {
                    each.path: data["values"][each.path] | {"nominal": each.value}
                    for each in nominal.decisions
                },
            }
        return data

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.uncertainty import reliability_blocks

        return blocks_html(reliability_blocks(self))

    def __repr__(self) -> str:
        said = f"{self.check.reliability.share:.1%} of fresh samples" if self.check else self.reason
        return f"<ReliableDesign of {self.nominal.case.name!r}: {self.status}; {said}>"


def reliable_design(
    plant: Flowsheet,
    reliability: float | str = 0.95,
    inputs: Mapping[str, Any] | None = None,
    *,
    outputs: Sequence[str] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: CheckpointPath | None = None,
    progress: Progress | None = None,
) -> ReliableDesign:
    """Choose what `[optimize.vary]` lists so that this share of samples meets every limit."""
    check_plant(plant)
    runner, target = Runner(jobs, scheduler, checkpoint, progress), _read_share(reliability)
    varied = read_brief(plant, plant.tables.get("optimize", {})).bounds
    plant, sampling, warnings = planned(
        plant, varied, inputs=inputs, outputs=outputs, samples=samples, seed=seed
    )
    _check(plant, sampling, varied)
    nominal = optimize_over(plant, ())
    if not nominal.ok:
        said = f"Even with no uncertainty there is no design. {nominal.reason}"
        return ReliableDesign(nominal.status, target, nominal, tuple(warnings), said)
    search = ReliabilitySearch(plant, sampling, runner, target)
    best = search.run(nominal)
    if best is None:
        status, said = search.why_not()
        return ReliableDesign(status, target, nominal, tuple(warnings), said)
    check = sampled(best.design.plant, sampling, runner, warnings, stream=1)
    warnings = [*best.design.warnings, *check.warnings]
    if check.reliability.high < target:
        warnings.append(
            f"On fresh samples the design falls short of {target:.1%}: it was fitted too closely "
            "to those it was sized on. Use more samples, or ask for a higher share."
        )
    sized = Share.of(best.meets)
    return ReliableDesign(
        "optimal", target, nominal, tuple(warnings), "", best.design, best.objective, sized, check
    )


def _read_share(written: float | str) -> float:
    share = read_measure("reliability", written, "")
    if not 0 < share <= 1:
        raise InputError(f'reliability: is {written}. Give a share, such as 0.95 or "95 %".')
    return share


def _check(plant: Flowsheet, sampling: Sampling, varied: Iterable[str]) -> None:
    chosen = [*varied, *sizing_of(Simulator.of(plant)).criteria]
    problems = [
        f"uncertainty.inputs: {path} decides the design, so it cannot be uncertain too. Remove it."
        for path in sampling.inputs
        if path in chosen
    ]
    if sampling.samples > MOST_SAMPLES:
        problems.append(f"uncertainty.samples: sizing takes at most {MOST_SAMPLES:,}. Use fewer.")
    if not Reviewer.of(Simulator.of(plant)).limits:
        problems.append(
            'limits: the case has none to meet. Add "effluent.bod" = { max = "20 mg/L" } or the '
            "like under [limits]."
        )
    if problems:
        raise InputError(*problems)
