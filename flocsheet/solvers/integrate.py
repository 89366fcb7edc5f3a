"""Running a plant through time with SUNDIALS, from its steady state.

`Response` gives chosen outputs at chosen times, with their exact derivatives:

    schedule = Schedule(
        steps=[(1.0, {"influent.substrate": 630.0})],  # days, JSON units
        series={"influent.flow": (days, flows)},  # straight lines between the points
    )
    response = Response(Simulator.of(plant), schedule, times, ["aeration.mlss", "effluent.bod"])
    values = response.values({"kinetics.decay_rate": 0.08})
    values, slopes = response.slopes({"kinetics.decay_rate": 0.08}, ["kinetics.decay_rate"])

`values[time, output]` and `slopes[time, output, quantity]` are in JSON units. Times may come in any
order, and may repeat. At a step's own time, the step has been made. The first argument holds new
values for any given quantities, as in `Simulator.solve`; the run starts from the steady state that
they lead to. The slopes are forward sensitivities, and include the shift of that start and of any
sizes computed there. Build a `Response` once and call it often: it compiles on first use. With no
steady state, impossible inputs or a failed integration, it raises `NoSolutionError`.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import Any

import casadi as ca
import numpy as np

from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.solvers.integrate_faults import InputCheck, refuse
from flocsheet.solvers.integrate_model import Dynamics
from flocsheet.solvers.integrate_schedule import Leg, Schedule, place
from flocsheet.solvers.interrupts import interruptible
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import Point
from flocsheet.solvers.translate import Array

__all__ = ["Integrator", "Response", "Schedule"]

_MOST_STEPS = 50_000  # between two sampled times


class Integrator:
    """CVODES on a plant's rates, or IDAS where algebraic unknowns remain."""

    def __init__(self, model: Dynamics, tolerance: float, integrands: Any = None) -> None:
        self.model, self.tolerance = model, tolerance
        self.count = count = model.rates.numel()
        self.is_ode = count == model.y.numel()
        # A trace of biomass can regrow, so it must be followed far below other concentrations.
        living = [
            n for n, u in enumerate(model.unknowns[0]) if u.component and u.component.population
        ]
        self.scale = np.ones(count)
        self.scale[living] = 1e-8
        self.scale[len(model.unknowns[0]) :] = model.handle_sizes
        scaled = ca.SX.sym("scaled", count)
        states = scaled * self.scale
        for n in living:
            states[n] = ca.fmax(states[n], 0)

        driven = model.d.numel()
        time, line = ca.SX.sym("t"), ca.SX.sym("line", 1 + 2 * driven)
        ramp = line[1 : 1 + driven, 0] + line[1 + driven :, 0] * (time - line[0])
        parts = [model.rates / self.scale, model.constraints]
        parts.append(ca.SX(0, 1) if integrands is None else integrands)
        whole = ca.substitute(
            ca.densify(ca.vcat(parts)),
            ca.vertcat(model.y[:count, 0], model.d),
            ca.vertcat(states, ramp),
        )
        # What depends on the inputs alone, such as a rate at its temperature, is worked out once.
        whole, symbols, constants = ca.extract_parametric(whole, model.p)
        self._constants = ca.Function("constants", [model.p], [ca.vertcat(model.p, *constants)])
        size = model.y.numel()
        whole = ca.cse(whole)
        self._equations = {
            "t": time,
            "x": scaled,
            "z": model.y[count:, 0],
            "p": ca.vertcat(model.p, *symbols),
            "u": line,
            "ode": whole[:count, 0],
            "alg": whole[count:size, 0],
            "quad": whole[size:, 0],
        }
        self._solvers: dict[bytes, Any] = {}

    def begin(self, leg: Leg, y: Any, p: Any) -> tuple[Any, Any]:
        """y and p just after the step that opens a leg."""
        kept = np.ones(p.numel())
        kept[self.model.driven_index] = leg.kept
        p = p * kept
        return self.model.after_jump(y, p, leg.values[:, 0]) if self.model.controls else y, p

    def advance(self, leg: Leg, y: Any, p: Any) -> tuple[Any, Any, Any]:
        """y at each of a leg's times, p during it, and the integrals over it.

        The arguments may be numbers or symbols.
        """
        count, (y, p) = self.count, self.begin(leg, y, p)
        if len(leg.times) == 1 and self.is_ode:
            return y, p, ca.DM.zeros(self._equations["quad"].numel())
        found = self._solver(leg.times - leg.times[0])(
            x0=y[:count, 0] / self.scale, z0=y[count:, 0], p=self._constants(p), u=leg.lines
        )
        states = ca.diag(ca.DM(self.scale)) @ found["xf"]
        return ca.vertcat(states, found["zf"]), p, found["qf"][:, -1]

    def _solver(self, times: Array) -> Any:
        key = times.round(9).tobytes()
        if key not in self._solvers:
            if len(self._solvers) > 8:
                self._solvers.clear()
            options = {
                "reltol": self.tolerance,
                "abstol": self.tolerance,  # g/m3
                "max_num_steps": _MOST_STEPS,
                "linear_solver": "qr",
                "disable_internal_warnings": True,
                "show_eval_warnings": False,
            }
            if not self.is_ode:
                options |= {"suppress_algebraic": True, "first_time": 1e-3}
            self._solvers[key] = ca.integrator(
                "run", "cvodes" if self.is_ode else "idas", self._equations, 0, times, options
            )
        return self._solvers[key]


@contextmanager
def integrating(start: float, end: float) -> Iterator[None]:
    """Turn a SUNDIALS failure, and nothing else, into a NoSolutionError."""
    try:
        # CasADi prints every input of a failed call.
        with interruptible(), redirect_stderr(io.StringIO()):
            yield
    except RuntimeError as error:
        flag = re.search(r'returned "((?:CV|IDA)_\w+)"', str(error))
        if flag is None:
            raise
        raise NoSolutionError(
            f"The integration failed between {start:.4g} and {end:.4g} d ({flag[1]}). Check that "
            "the inputs are of a sensible size then, and that any control loop is stable."
        ) from None


def steady_start(simulator: Simulator, numbers: Mapping[str, float]) -> tuple[Point, Array]:
    """The steady state, and the values of its targets."""
    outcome = simulator.solve(dict(numbers))
    if outcome.point is None or outcome.evaluated is None:
        raise NoSolutionError(f"There is no steady state to start from. {outcome.reason}")
    return outcome.point, simulator.vectors(dict(numbers))[1]


class Response:
    """Some outputs at some times, as a function of the given quantities."""

    def __init__(
        self,
        simulator: Simulator,
        schedule: Schedule,
        times: Iterable[float],
        outputs: Sequence[str],
        tolerance: float = 1e-8,
    ) -> None:
        self.simulator, self.schedule, self.tolerance = simulator, schedule, tolerance
        self.times, self.outputs = np.array(list(times), dtype=float), list(outputs)
        if not (self.times.size and (self.times >= 0).all()):
            raise InputError("A run starts at time zero. Give times from then on.")
        self._compiled: Any = None

    def values(self, numbers: Mapping[str, float]) -> Array:
        return self.slopes(numbers, [])[0]

    def slopes(self, numbers: Mapping[str, float], by: Sequence[str]) -> tuple[Array, Array]:
        """The values, and their derivatives with respect to some given quantities."""
        point, wanted = steady_start(self.simulator, numbers)
        if self._compiled is None:
            self._compiled = self._compile(point)
        (run, check, times), arguments = self._compiled, [point.x, point.p, wanted]
        with integrating(0, self.times.max()):
            values, checked = run(*arguments)
            refuse(times, check.faults(checked.full()))
            slopes = np.zeros(0)
            if by:
                seeds = self._steady_slopes(point, by)
                slopes = run.forward(len(by))(*arguments, values, checked, *seeds)[0].full()
        shape = len(self.times), len(self.outputs)
        found = values.full().reshape(shape), slopes.reshape(*shape, len(by))
        if not all(np.isfinite(each).all() for each in found):
            raise NoSolutionError(
                "An output is undefined during the run, as when there is no sludge."
            )
        return found

    def _compile(self, point: Point) -> Any:
        model = Dynamics(self.simulator, point, self.schedule.paths)
        for path in self.outputs:
            if path not in model.assembly:
                self.simulator.flowsheet.quantity(path)
                raise InputError(f"{path}: this plant does not compute it. Choose another.")
        integrator = Integrator(model, self.tolerance)
        check = InputCheck(model, model.steady.values(point)["plant.flow"])
        count = len(self.outputs)
        read = model.function(ca.vertcat(model.quantities(self.outputs), check.sampled))
        arguments = model.start.mx_in()
        y, p = model.start(*arguments)
        grid, readings = [], []
        for leg in self.schedule.legs(self.times):
            ys, p_now, _ = integrator.advance(leg, y, p)
            grid.append(leg.times)
            readings.append(read.map(len(leg.times))(ys, p_now, leg.values))
            y = ys[:, -1]
        found, times = ca.hcat(readings), np.concatenate(grid)
        chosen = found[:count, place(times, self.times).tolist()]
        return ca.Function("response", arguments, [ca.vec(chosen), found[count:, :]]), check, times

    def _steady_slopes(self, point: Point, by: Sequence[str]) -> list[Array]:
        """How the steady x, p and target values move with each quantity, the targets being held."""
        system = self.simulator.system
        p, wanted = np.zeros((len(point.p), len(by))), np.zeros((len(system.targets), len(by)))
        for n, path in enumerate(by):
            if not self.simulator.is_given(path):
                raise InputError(f"{path}: is not given, so nothing can be derived by it.")
            if path in system.targets:
                wanted[system.targets.index(path), n] = 1
            else:
                p[system.input_index[path], n] = 1
        given, free = np.flatnonzero(p.any(axis=1)).tolist(), system.free_index.tolist()
        with self.simulator.lock:
            of_targets, drift = system.slopes(point, system.targets, given + free)
        if free:
            missed = wanted - of_targets[:, : len(given)] @ p[given]
            if not np.isfinite(of_targets).all():
                raise NoSolutionError("The steady state has no slopes, as there is no sludge.")
            p[free] = np.linalg.solve(of_targets[:, len(given) :], missed)
        return [drift @ p[given + free], p, wanted]
