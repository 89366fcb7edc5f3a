"""Fitting one plant, or several models of it, to its records."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from flocsheet.flowsheet.errors import InputError, NoSolutionError, Problems, listed
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.result import Frozen
from flocsheet.solvers.interrupts import interruptible
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.answer import Estimate, Fit, finite
from flocsheet.studies.fit.data import DataSet, read_data
from flocsheet.studies.fit.lines import straight_lines
from flocsheet.studies.fit.plan import Model, Plan, read_fit
from flocsheet.studies.fit.precision import Precision
from flocsheet.studies.fit.ranges import Ranges
from flocsheet.studies.fit.runs import Prediction, SteadyRuns
from flocsheet.studies.fit.search import Misfit, Search, deviance
from flocsheet.studies.fit.series import SeriesRun
from flocsheet.studies.fit.traces import compare
from flocsheet.studies.solve import solve

_NO_RECORDS = (
    'fit: there are no measurements. Add a [records.lab] table with file = "lab.csv", or pass '
    '--record lab.csv. Head its columns by path, as in "aeration.mlss (mg/L)".'
)


@interruptible()
def fit(
    plant: Flowsheet,
    *,
    estimate: Sequence[str] | Mapping[str, Any] | None = None,
    records: Any = None,
    judge: Any = None,
    errors: Mapping[str, Any] | None = None,
    confidence: float | None = None,
    steady: bool | None = None,
    models: Mapping[str, Any] | None = None,
) -> Fit:
    """Estimate given quantities from `records`, and test the result on those in `judge`.

    Each keyword replaces that key of the case's `[fit]` table. A record is a name, a DataFrame
    with a column for each path, or a list or dict of them. With nothing to estimate, the case is
    compared with the records as it stands.
    """
    check_plant(plant)
    keywords = {
        "estimate": estimate,
        "records": records,
        "judge": judge,
        "errors": errors,
        "confidence": confidence,
        "steady": steady,
        "models": models,
    }
    written = {key: value for key, value in keywords.items() if value is not None}
    table = dict(plant.tables.get("fit", {}))
    for asked, other in (("records", "judge"), ("judge", "records")):
        if asked in written and other in table:  # a record that is asked for changes sides
            table[other] = [n for n in _names(table[other]) if n not in _names(written[asked])]
    plan = read_fit(plant, table | written)
    if not (plan.records or plan.judged):
        raise InputError(_NO_RECORDS)
    problems, calibrations = Problems(), []
    for model in plan.models:
        with problems.gathering(f"fit.models.{model.name}: " if model.name else ""):
            calibrations.append(_Calibration(model, plan))
    problems.raise_any()
    if len({tuple(each.paths for each in one.data) for one in calibrations}) > 1:
        raise InputError(
            "fit.models: a column is given in one model and computed in another, so they would "
            "be judged on different measurements. Give the same quantities in all."
        )
    fits = [each.run() for each in calibrations]
    if not plan.models[0].name:
        return fits[0]
    fits.sort(key=lambda each: (not each.ok, each.aic or 0))
    common = [said for said in fits[0].warnings if all(said in each.warnings for each in fits)]
    own = [
        f"{each.model} model: {said}"
        for each in fits
        for said in (each.reason, *each.warnings)
        if said and said not in common
    ]
    compared = Frozen((each.model, each) for each in fits)
    return replace(fits[0], models=compared, warnings=(*own, *common))


def _names(records: Any) -> list[str]:
    entries = records if isinstance(records, list | tuple) else [records]
    return [each for each in entries if isinstance(each, str)]


class _Calibration:
    """One model with its data, checked and ready to fit."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.plan, self.paths = model, plan, list(model.bounds)
        self.simulator = Simulator.of(model.flowsheet)
        self.data: list[DataSet] = []
        problems = Problems()
        for judged, records in ((False, plan.records), (True, plan.judged)):
            for name, record in records.items():
                with problems.gathering():
                    self.data.append(
                        read_data(self.simulator, name, record, judged=judged, steady=plan.steady)
                    )
        problems.raise_any()
        problems.found += self._faults()
        problems.raise_any()
        self.runs = [
            SeriesRun(self.simulator, data) if data.timed else SteadyRuns(self.simulator, data)
            for data in self.data
        ]
        self.fitted = [each for each in self.runs if not each.data.judged]

    def _faults(self) -> Iterator[str]:
        for path in self.paths:
            if not self.simulator.is_given(path):
                yield (
                    f"fit.estimate: {path} is computed. Give it a value in the case, to start "
                    "from, or estimate something that it depends on."
                )
            elif setting := [data.name for data in self.data if path in data.drivers]:
                yield f"fit.estimate: {path} is set by {listed(setting)}. Remove it from one."
        for path in self.plan.errors:
            if not any(path in data.paths for data in self.data):
                yield f"fit.errors: {path} is not among the measurements. Remove it."
        count = sum(len(data.measured) for data in self.data if not data.judged)
        if count < len(self.paths):
            yield (
                f"fit.estimate: {len(self.paths)} quantities cannot be estimated from {count} "
                "measurements. Estimate fewer, or add records."
            )

    def run(self) -> Fit:
        model, notes = self.model, tuple(note for data in self.data for note in data.notes)
        answer = Fit(
            "solved", model.flowsheet, "", notes, confidence=self.plan.confidence, model=model.name
        )
        try:
            if self.fitted:
                answer = self._estimate(answer)
        except NoSolutionError as error:
            return replace(answer, status="failed", reason=str(error))
        numbers = {path: each.value for path, each in answer.estimates.items()}
        compared = [compare(each, numbers) for each in self.runs]
        steady = [each for each in self.fitted if isinstance(each, SteadyRuns)]
        result = solve(model.flowsheet, numbers)
        warnings = [*answer.warnings, *(each for _, said in compared for each in said)]
        if sized := [p for p in self.simulator.system.free if model.flowsheet.quantity(p).built]:
            warnings.append(
                f"The case computes {listed(sized)}, so every run has a plant sized anew for it. "
                "If the records are of one plant, give its sizes."
            )
        if not result.ok:
            warnings.append(f"The case's own conditions have no solution. {result.reason}")
        return replace(
            answer,
            warnings=tuple(warnings),
            traces=tuple(trace for traces, _ in compared for trace in traces),
            lines=straight_lines(self.simulator, steady, numbers),
            result=result if result.ok else None,
        )

    def _predict(self, values: Array) -> Prediction:
        numbers = dict(zip(self.paths, values.tolist(), strict=True))
        parts = [each.predict(numbers, self.paths) for each in self.fitted]
        for runs, part in zip(self.fitted, parts, strict=True):
            undefined = ~np.isfinite(part.values + part.slopes.sum(axis=1))
            if undefined.any():
                path = runs.data.measured_paths[undefined][0]
                raise NoSolutionError(f"{runs.data.name}: {path} is not defined in this state.")
        return Prediction(
            np.concatenate([part.values for part in parts]),
            np.vstack([part.slopes for part in parts]),
            tuple(start for part in parts for start in part.starts),
        )

    def _estimate(self, answer: Fit) -> Fit:
        data = [each.data for each in self.fitted]
        misfit = Misfit(
            np.concatenate([each.measured_paths for each in data]),
            np.concatenate([each.measured for each in data]),
            self.plan.errors,
        )
        answer = replace(
            answer, relative=tuple(path for path, e in self.plan.errors.items() if e.relative)
        )
        if not self.paths:
            misses = misfit.residuals(self._predict(np.zeros(0)))[0]
            return replace(answer, aic=deviance(misfit, misses))

        ranges = Ranges(self.simulator, self.model.bounds)
        solution = Search(self._predict, misfit, ranges).run()
        series = [np.full(len(e.measured), n if e.timed else -1) for n, e in enumerate(data)]
        precision = Precision(ranges, misfit, solution, np.concatenate(series))
        values = solution.values
        widths = precision.half_widths(self.plan.confidence)
        low, high = (
            np.clip(values + side * widths, ranges.lower, ranges.upper) for side in (-1, 1)
        )
        rows = np.column_stack([ranges.given, values, precision.standard_errors, low, high])
        estimates = Frozen(
            (path, Estimate(row[0], row[1], *map(finite, row[2:])))
            for path, row in zip(self.paths, rows.tolist(), strict=True)
        )
        warnings = [*precision.warnings(), *ranges.warnings(values, low, ~solution.idle)]
        if solution.stalled:
            warnings.append(
                "The search stopped short of a smooth optimum, at a kink or at the edge of what "
                "the plant can do. Take the estimates and their intervals as a guide."
            )
        if solution.prediction.washed_out:
            warnings.append("With these estimates the biomass washes out in some of the runs.")
        scatter = zip(misfit.paths, solution.scatter.tolist(), solution.freedom, strict=True)
        return replace(
            answer,
            status="optimal",
            warnings=(*warnings, *answer.warnings),
            estimates=estimates,
            scatter=Frozen((path, size) for path, size, freedom in scatter if freedom),
            aic=solution.deviance + 2 * len(self.paths),
            _correlations=tuple(tuple(map(finite, row)) for row in precision.correlations),
        )
