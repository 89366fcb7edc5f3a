"""One run: integrate leg by leg, and keep what is to be reported."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flocsheet.flowsheet.errors import InputError, NoSolutionError, listed
from flocsheet.library.indices import SLUDGE_WEIGHT
from flocsheet.result import Frozen, Result
from flocsheet.solvers.integrate import Integrator, integrating, steady_start
from flocsheet.solvers.integrate_control import Law
from flocsheet.solvers.integrate_model import Dynamics
from flocsheet.solvers.integrate_schedule import INSTANT, Leg, place
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate.answer import Simulation, Summary
from flocsheet.studies.simulate.ledger import Ledger
from flocsheet.studies.simulate.plan import Plan
from flocsheet.studies.simulate.tally import Tally
from flocsheet.studies.simulate.watch import Watch

MOST_VALUES = 20_000_000  # reported, over all times, quantities and strategies
# Each row of a record is a corner to resolve: the tolerance, by states x rows.
_TOLERANCES = ((2000, 1e-8), (50_000, 1e-6), (math.inf, 1e-4))
_WASHED_OUT, _FAINT = 1e-3, 1e-12  # g/m3
_SAMPLES_A_DAY, _FEWEST_SAMPLES, _MOST_SAMPLES = 96, 1000, 60_000
_AFTER_A_STEP = np.geomspace(1e-4, 0.1, 25)  # days; samples that catch a quick response
_CONCENTRATIONS = ("g/m3", "mol/m3")


class Run:
    def __init__(self, simulator: Simulator, plan: Plan, laws: Sequence[Law]) -> None:
        self.plan, self.case = plan, simulator.flowsheet
        point, wanted = steady_start(simulator, {})
        self.model = model = Dynamics(simulator, point, plan.schedule.paths, laws)
        if not model.rates.numel():
            raise InputError("units: no unit holds any water, so nothing takes time. Add a tank.")
        self._first = model.start(point.x, point.p, wanted)
        self.paths = [path for path in self.case.quantities if path in model.assembly]
        self.kept = self._reported()
        rows = max((len(times) for times, _ in plan.schedule.series.values()), default=0)
        usual = next(each for most, each in _TOLERANCES if rows * model.y.numel() <= most)
        self.tolerance = plan.tolerance or usual

    def answer(self, start: Result, strategy: str) -> Simulation:
        """Raises NoSolutionError if the run cannot be completed."""
        model, plan, paths = self.model, self.plan, self.paths
        ledger, watch = Ledger(model), Watch(model, paths, start, 100 * self.tolerance + 1e-4)
        tally = Tally(paths, self._carriers(), self.case.limits)
        integrator = Integrator(model, self.tolerance, ledger.gains)
        read = model.reader(model.quantities(paths), ledger.sampled, watch.sampled)
        times, kept = plan.times, [tally.row[path] for path in self.kept]
        unsigned = [n for n, each in enumerate(model.unknowns[0]) if not each.signed]
        series, solids = np.zeros((len(kept), len(times))), []
        y, p = self._first
        faded = set[str]()
        for leg in plan.schedule.legs(self._sample_times()):
            try:
                with integrating(leg.times[0], leg.times[-1]):
                    found, p_now, gained = integrator.advance(leg, y, p)
            except NoSolutionError:
                # Inputs that no plant could take are the likeliest cause, and can be named.
                y_now, p_now = integrator.begin(leg, y, p)
                standing = np.tile(y_now.full(), len(leg.times))
                watch.check_inputs(leg.times, read(standing, p_now.full(), leg.values)[-1])
                raise
            y, states = found[:, -1], found.full()
            states[unsigned] = np.maximum(states[unsigned], 0)  # rounding; the watch checks
            levels = self._levels(states)
            faded |= {name for name, each in levels.items() if each.min() < _FAINT}
            with np.errstate(all="ignore"):
                values, held, watched = read(states, p_now.full(), leg.values)
                values[np.isinf(values)] = np.nan
                watch.add(leg.times, watched, values, found.full())
                ledger.add(leg.times, held, gained.full().ravel())
                if (judged := leg.times >= plan.evaluate_from - INSTANT).sum() > 1:
                    tally.add(leg.times[judged], values[:, judged])
                    solids += ledger.solids_held(held)[judged][[0, -1]].tolist()
            due = _within(times, leg)
            series[:, due] = values[:, place(leg.times, times[due])][kept]
        balances, imbalances = ledger.close(self.tolerance)
        series.flags.writeable = times.flags.writeable = False
        lost = [name for name, each in levels.items() if each[-1] < _WASHED_OUT]
        washouts = [f"The {name} have washed out by the end of the run." for name in lost]
        washouts += [
            f"The {name} fall below {_FAINT:g} g/m3, too few to follow: whether and when they "
            "return is not reliable. To settle it, put a trace of them in the feed."
            for name in sorted(faded)
        ]
        columns, driven = plan.replay.columns, plan.schedule.paths
        measures = [loop.measure for loop in plan.loops]
        return Simulation(
            "washout" if lost and len(lost) == len(levels) else "solved",
            start,
            strategy,
            warnings=(*washouts, *watch.warnings(plan.duration), *imbalances),
            series=Frozen({"time": times, **dict(zip(self.kept, series, strict=True))}),
            evaluated=(plan.evaluate_from, plan.duration),
            summary=Frozen(_with_stored_sludge(dict(tally.summaries()), solids, tally.span)),
            limits=tuple(tally.exceedances()),
            balances=Frozen(balances),
            driven=tuple(driven),
            controlled=(*measures, *(each.handle for each in model.controls)),
            measured=Frozen((path, each) for path, each in columns.items() if path not in driven),
        )

    def _reported(self) -> list[str]:
        """Those asked for, or else all but the constants of the kinetics, the air and the costs."""
        plan, assembly = self.plan, self.model.assembly
        if absent := [path for path in plan.outputs if path not in assembly]:
            raise InputError(f"simulate.outputs: this plant has no {listed(absent)}. Remove it.")
        always = {"plant", *self.case.units}
        kept = list(dict.fromkeys(plan.outputs)) or [
            path
            for path in self.paths
            if path.partition(".")[0] in always or path in (*self.model.driven, *assembly.outputs)
        ]
        count = len(kept) * len(plan.times) * len({plan.strategy, *plan.compare})
        if count > MOST_VALUES:
            raise InputError(
                f"simulate.interval: gives {count:.3g} values, and at most {MOST_VALUES:.0e} can "
                "be kept. Lengthen it, or list the paths that you want in simulate.outputs."
            )
        return kept

    def _sample_times(self) -> Array:
        """Close enough for means and peaks, however far apart the reported times are."""
        plan = self.plan
        count = min(math.ceil(plan.duration * _SAMPLES_A_DAY - 1e-6), _MOST_SAMPLES)
        count *= math.ceil(_FEWEST_SAMPLES / count)
        jumps = np.array([0.0, *(at for at, _ in plan.schedule.steps)])
        close = (jumps[:, None] + _AFTER_A_STEP).ravel()
        even = np.linspace(0, plan.duration, count + 1)
        return np.concatenate(
            [plan.times, even, close[close < plan.duration], [plan.evaluate_from]]
        )

    def _carriers(self) -> dict[str, str]:
        """For each concentration in an influent or an outlet, the path of its flow."""
        ends = {name for name, unit in self.case.units.items() if not (unit.has_inlet and unit.to)}
        return {
            path: f"{unit}.flow"
            for path in self.paths
            if (unit := path.partition(".")[0]) in ends
            and f"{unit}.flow" in self.model.assembly
            and self.case.quantities[path].unit in _CONCENTRATIONS
        }

    def _levels(self, states: Array) -> dict[str, Array]:
        """Each population's highest concentration in the plant, at each time."""
        most: dict[str, Array] = {}
        for each, levels in zip(self.model.unknowns[0], states, strict=False):
            if name := each.component and each.component.population:
                most[name] = np.maximum(most.get(name, 0), levels)
        return most


def _within(times: Array, leg: Leg) -> Array:
    return np.flatnonzero((times >= leg.times[0] - INSTANT) & (times <= leg.times[-1] + INSTANT))


def _with_stored_sludge(
    summary: dict[str, Summary], solids: list[float], span: float
) -> dict[str, Summary]:
    """The benchmark counts solids that the plant has gained as sludge produced."""
    stored = (solids[-1] - solids[0]) / span
    for path, weight in (
        ("indices.sludge_production", 1),
        ("indices.operating_cost", SLUDGE_WEIGHT),
    ):
        if path in summary:
            summary[path] = replace(summary[path], mean=summary[path].mean + weight * stored)
    return summary
