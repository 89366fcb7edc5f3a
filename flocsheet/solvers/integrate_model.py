"""A plant as it runs: the steady model's own balances, compiled as rates of change.

What was built is fixed, every input is a parameter that starts at its steady value, and the flows
are eliminated, which for most plants leaves ordinary differential equations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from flocsheet.flowsheet.assemble import assemble
from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.errors import InputError, Problems, listed
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.smooth import Expr
from flocsheet.solvers.integrate_control import Control, Desk, Law, own_laws
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import Point
from flocsheet.solvers.translate import Array, Translator

# Each handle follows its law with this lag, in days. That is too short to see, and it lets a law
# depend on its own handle, and meet a limit, with no algebraic loop.
HANDLE_LAG = 1e-7


class Dynamics:
    """Expressions in `y`, `p` and `d`.

    `y` holds the states, the handles, and then any algebraic unknowns. `p` holds the inputs and
    set points. `d` is added to the `driven` ones among them.
    """

    def __init__(
        self, simulator: Simulator, point: Point, driven: Sequence[str], laws: Sequence[Law] = ()
    ) -> None:
        self.steady, self.driven = simulator.system, list(driven)
        laws = [*laws, *own_laws(self.steady.assembly, laws)]
        handles = [handle for law in laws for handle in law.handles]
        _check_handles(self.steady.assembly, handles)
        values = self.steady.values(point)
        flowsheet = _as_built(simulator, values, handles)
        self.assembly = assembly = assemble(flowsheet, dynamic=True)
        self.desk = Desk(assembly, flowsheet)
        self.controls: list[Control] = [each for law in laws for each in law.write(self.desk)]
        self.handle_sizes = [abs(values[each.handle]) or 1.0 for each in self.controls]
        self.translator = Translator()
        self._eliminated = self._solutions = ca.SX(0, 1)
        self._bind_parameters()

        unknowns, vector = list(assembly.unknowns.values()), self.translator.vector
        x = self.translator.symbols("x", [each.variable for each in unknowns])
        residual = vector(each.residual for each in unknowns)
        holdup = vector(each.holdup for each in unknowns)
        flows = [n for n, each in enumerate(unknowns) if each.is_flow]
        if not self._eliminate(x[flows], residual[flows]):
            flows = []
        is_state = self._has_holdup(holdup, point)
        states = np.flatnonzero(is_state).tolist()
        others = sorted(set(np.flatnonzero(~is_state).tolist()) - set(flows))
        self.y = ca.vertcat(x[states, 0], self._handles, x[others, 0])
        self.unknowns = [unknowns[n] for n in states], [unknowns[n] for n in others]
        self.demands, self.settings = self._laws()
        """What each control asks for, and that within its limits."""
        self.rates = ca.vertcat(
            self._reduced(residual[states, 0] / holdup[states, 0]),
            (self.settings - self._handles) / HANDLE_LAG,
        )
        self.constraints = self._reduced(residual[others, 0])

    def expressions(self, expressions: Iterable[Expr]) -> Any:
        return self._reduced(self.translator.vector(expressions))

    def quantities(self, paths: Iterable[str]) -> Any:
        return self.expressions(self.assembly.ref(path) for path in paths)

    def function(self, *results: Any) -> Any:
        return ca.Function("plant", [self.y, self.p, self.d], [ca.densify(r) for r in results])

    def reader(self, *results: Any) -> Callable[[Array, Array, Array], list[Array]]:
        """Evaluates results for many columns of y and d, without CasADi's slow copying."""
        function = self.function(*results)

        def read(y: Array, p: Array, d: Array) -> list[Array]:
            count = y.shape[1]
            buffer, evaluate = function.map(count).buffer()
            arguments = [each.ravel("F") for each in (y, np.tile(p, count), d)]
            found = [np.zeros(count * each.numel()) for each in results]
            for setter, arrays in ((buffer.set_arg, arguments), (buffer.set_res, found)):
                for n, array in enumerate(arrays):
                    setter(n, array.data)
            evaluate()
            return [each.reshape(count, -1).T for each in found]

        return read

    @cached_property
    def start(self) -> Any:
        """A function from the steady model's x, p and target values to y and p here."""
        steady, (states, others) = self.steady, self.unknowns
        solved = dict(zip(steady.assembly.unknowns, steady.x.elements(), strict=True))
        names = [*(u.name for u in states), *(c.handle for c in self.controls)]
        names += [each.name for each in others]
        y, fresh = ca.SX.zeros(len(names)), []
        for n, name in enumerate(names):
            if name in solved:
                y[n] = solved[name]
            elif name in steady.assembly:
                y[n] = steady.quantities([name])
            else:
                fresh.append(n)
        starts = self.expressions(self.assembly.unknowns[names[n]].start for n in fresh)
        if fresh:
            y[fresh] = self.function(starts)(y, self._steady_parameters, 0)
        return ca.Function(
            "start", [steady.x, steady.p, self._wanted], [y, self._steady_parameters]
        )

    @cached_property
    def after_jump(self) -> Any:
        """A function that gives y with each ideal control where a step has just sent it."""
        first, y = len(self.unknowns[0]), ca.SX(self.y)
        for n, control in enumerate(self.controls):
            if control.ideal:
                y[first + n] = self.settings[n]
        once, y = self.function(y), self.y
        for _ in range(8):
            y = once(y, self.p, self.d)
        return self.function(y)

    def _bind_parameters(self) -> None:
        assembly, setpoints = self.assembly, self.desk.setpoints
        moved = [control.handle for control in self.controls]
        self._handles = self.translator.symbols("h", [assembly.inputs[path] for path in moved])
        fixed = {path: each for path, each in assembly.inputs.items() if path not in moved}
        fixed |= {p: each for p, each in assembly.outputs.items() if assembly.quantities[p].built}
        self._check_driven({*fixed, *setpoints})
        paths = [*fixed, *setpoints]
        self.driven_index = [paths.index(path) for path in self.driven]
        self.p, self.d = ca.SX.sym("p", len(paths)), ca.SX.sym("d", len(self.driven))
        values = ca.SX(self.p)
        for n, index in enumerate(self.driven_index):
            values[index] += self.d[n]
        self.translator.bind([*fixed.values(), *(each for each, _ in setpoints.values())], values)

        targets = self.steady.targets
        self._wanted = ca.SX.sym("wanted", len(targets))
        self._steady_parameters = self.steady.quantities(paths)
        for n, (path, (_, value)) in enumerate(setpoints.items(), len(fixed)):
            if value is not None:
                self._steady_parameters[n] = value
            elif path in targets:  # in a washout the sludge age itself is 0/0
                self._steady_parameters[n] = self._wanted[targets.index(path)]

    def _check_driven(self, settable: set[str]) -> None:
        problems, assembly = Problems(), self.assembly
        aims = {control.handle: control.aim for control in self.controls}
        for path in self.driven:
            if assembly.quantities[path].built:
                problems.add(f"{path}: is built, so it cannot change during a run. Use --set.")
            elif path in aims:
                problems.add(
                    f"{path}: is moved {aims[path]}, so it cannot also be set during the run. "
                    "Change that aim instead, or give this quantity in its place."
                )
            elif path not in settable:
                part = f"{path.partition('.')[0]}."
                beside = [each for each in self.steady.assembly.given if each.startswith(part)]
                freed = self.steady.free if path in self.steady.targets else []
                instead = [
                    each
                    for each in _rivals(assembly, path) or freed or beside
                    if each in settable and not assembly.quantities[each].built
                ]
                problems.add(
                    f"{path}: is computed during a run, so it cannot be set. Set "
                    f"{listed(instead[:6] or ['an input of the plant'], 'or')} instead."
                )
        problems.raise_any()

    def _has_holdup(self, holdup: Any, point: Point) -> Any:
        steady = self.steady
        sized = ca.substitute(holdup, ca.vertcat(self.p), self._steady_parameters)
        known = ca.vertcat(steady.x, steady.p)
        rest = ca.vcat([each for each in ca.symvar(sized) if not ca.depends_on(known, each)])
        sizes = ca.Function("holdup", [steady.x, steady.p, ca.SX(rest)], [ca.densify(sized)])
        return sizes(point.x, point.p, 1).full().ravel() != 0

    def _eliminate(self, flows: Any, equations: Any) -> bool:
        """Solve for the flows symbolically, unless a custom unit makes them nonlinear."""
        matrix = ca.jacobian(equations, flows)
        if ca.depends_on(matrix, flows):
            return False
        constant = ca.substitute(equations, flows, ca.SX.zeros(flows.numel()))
        self._eliminated, self._solutions = flows, ca.densify(ca.solve(-matrix, constant))
        return True

    def _reduced(self, expressions: Any) -> Any:
        return ca.substitute(expressions, self._eliminated, self._solutions)

    def _laws(self) -> tuple[Any, Any]:
        demands, settings = ca.SX(0, 1), ca.SX(0, 1)
        for control, handle in zip(self.controls, self._handles.elements(), strict=True):
            lower, upper = self.expressions([control.lower, control.upper]).elements()
            if control.miss is None:
                demand = self.expressions([control.demand])
            else:  # a damped Newton step
                miss, damping = self.expressions([control.miss, control.least_slope]).elements()
                demand = handle - miss / (ca.fabs(ca.jacobian(miss, handle)) + damping)
            demands = ca.vertcat(demands, demand)
            settings = ca.vertcat(settings, ca.fmax(lower, ca.fmin(demand, upper)))
        return demands, settings


def _rivals(assembly: Assembly, path: str) -> list[str]:
    """The inputs of the same part that a quantity could be given in place of."""
    part, settles = path.partition(".")[0], assembly.quantities[path].settles
    return [
        each
        for each in assembly.inputs
        if each.startswith(f"{part}.") and settles and assembly.quantities[each].settles == settles
    ]


def _check_handles(steady: Assembly, handles: list[str]) -> None:
    for path in handles:
        if handles.count(path) > 1:
            raise InputError(f"{path}: two controls would move it. Remove one of them.")
        for other in _rivals(steady, path) if path in steady.outputs else ():
            if other in handles:
                raise InputError(
                    f"{path} and {other}: one follows from the other, so two controls cannot "
                    "move them. Remove one; in a cascade, keep the outer loop."
                )


def _as_built(simulator: Simulator, values: dict[str, float], handles: list[str]) -> Flowsheet:
    """The flowsheet with its sizes, and the quantities that control moves, given as inputs."""
    steady = simulator.system.assembly
    changes: dict[str, float | None] = {}
    built = [path for path in steady.outputs if steady.quantities[path].built]
    for path in (*built, *handles):
        rivals = _rivals(steady, path) if path in steady.outputs else []
        if rivals:
            changes.update({**dict.fromkeys(rivals), path: values[path]})
        elif path in handles and path not in steady.inputs:
            raise InputError(
                f"{path}: follows from the plant's state, so control cannot move it. Name "
                "something that an operator sets, such as a flow or a kla."
            )
    if not changes:
        return simulator.flowsheet
    # With every input known, no output is needed to settle one.
    known = {path: values[path] for path in steady.free}
    changes = {**dict.fromkeys(steady.targets), **known, **changes}
    return simulator.flowsheet.changed(  # a computed zero may be a hair below it
        {p: None if v is None else max(v, steady.quantities[p].lower) for p, v in changes.items()}
    )
