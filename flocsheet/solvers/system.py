"""An assembled model, compiled once: residuals F(x, p), outputs, and their derivatives.

`x` holds the unknowns. `p` holds every input, free or not, and then the solver's two knobs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from flocsheet.flowsheet.assembly import Assembly
from flocsheet.flowsheet.freedom import structural_error
from flocsheet.solvers.linear import Pattern, Shifted
from flocsheet.solvers.translate import Array, Kernel, Translator

SMOOTHING, INOCULUM = -2, -1  # their places in p
_FOREVER = 1e13  # days; keeps the matrix regular where some mass is simply conserved


@dataclass(frozen=True)
class Point:
    """A root of the residuals."""

    x: Array
    p: Array


@dataclass(frozen=True)
class Linearised:
    residual: Array
    holdup: Array
    jacobian: Array


@dataclass(frozen=True)
class Evaluated:
    outputs: Array
    margins: Array
    """Of the assembly's requirements."""
    closures: Array
    """A row for each balance."""
    streams: Array
    """A row for each stream: its flow, then its components and composites."""


class System:
    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.unknowns = list(assembly.unknowns.values())
        self.input_index = {path: n for n, path in enumerate(assembly.inputs)}
        self.output_index = {path: n for n, path in enumerate(assembly.outputs)}
        self.targets, self.free = list(assembly.targets), list(assembly.free)
        self.free_index = np.array([self.input_index[path] for path in self.free], dtype=np.intp)
        self.enforced = [
            (p, n) for p, n in self.output_index.items() if assembly.quantities[p].enforced
        ]
        parameters = [*assembly.inputs.values(), assembly.model.smoothing, assembly.model.inoculum]
        self.given = np.array(
            [each.value if each.fixed else 1.0 for each in parameters], dtype=float
        )
        """p as assembled; free inputs hold a placeholder."""
        self.wanted = np.array([each.value for each in assembly.targets.values()], dtype=float)

        self.translator = Translator()
        self.x = self.translator.symbols("x", [each.variable for each in self.unknowns])
        self.p = self.translator.symbols("p", parameters)
        self.residual = self.translator.vector(each.residual for each in self.unknowns)
        self.holdup = self.translator.vector(each.holdup for each in self.unknowns)
        jacobian = ca.jacobian(self.residual, self.x)
        self.pattern = Pattern(jacobian.sparsity())
        self._linearise = self.kernel(self.residual, self.holdup, jacobian)

        self.signed = self._mask(lambda each: each.signed)
        self.is_flow = self._mask(lambda each: each.is_flow)
        self.is_state = self._mask(lambda each: not isinstance(each.holdup, int))
        self.is_slow = self.is_state & self._mask(
            lambda u: not u.signed and (not u.component or u.component.population)
        )
        """Populations and sludge layers: what a long step must not wipe out."""
        held = (each for each, state in zip(self.unknowns, self.is_state, strict=True) if state)
        names = (each.component.population for each in held if each.component)
        self.populations = {
            name: self._mask(lambda u, name=name: u.component and u.component.population == name)
            for name in dict.fromkeys(filter(None, names))
        }
        self.is_living = self._mask(lambda each: each.component and each.component.population)
        owners = [each.name.partition(".")[0] for each in self.unknowns]
        self._owners = np.unique(owners, return_inverse=True)[1]
        self.stable_sign: float | None = None
        """The sign of det(shift - J) for a short step, which a stable root keeps for a long one."""
        self._slopes: dict[tuple[tuple[str, ...], tuple[int, ...]], Any] = {}
        self._check_structure()

    def kernel(self, *results: Any) -> Kernel:
        return Kernel([self.x, self.p], results)

    def quantities(self, paths: Sequence[str]) -> Any:
        """Any inputs and outputs, as a CasADi vector in x and p."""
        return self.translator.vector(self.assembly.ref(path) for path in paths)

    def linearise(self, x: Array, p: Array) -> Linearised:
        return Linearised(*self._linearise(x, p))

    def step_matrix(self, at: Linearised, step: float = _FOREVER) -> Shifted:
        return Shifted(self.pattern, at.jacobian, (at.holdup + 1e-30 * self.is_state) / step)

    def stagnant(self, x: Array) -> Array:
        """Which states lie in a unit that no water flows through."""
        through = np.bincount(self._owners, np.abs(x) * self.is_flow)
        return (
            self.is_state
            & (through <= 1e-13 * through.max(initial=0))[self._owners]
            & self.is_flow.any()
        )

    def start_inputs(self, p: Array) -> Array:
        """p with the free inputs at their starts, which may depend on each other."""
        p = p.copy()
        for _ in range(3 if self.free else 0):
            p[self.free_index] = self._starts(np.zeros(len(self.unknowns)), p)[1]
        return p

    def start_unknowns(self, p: Array) -> Array:
        return self._starts(np.zeros(len(self.unknowns)), p)[0]

    def unmet_by_inputs(self, p: Array) -> list[str]:
        """The requirements that the given values break by themselves, before any solving."""
        kernel, settled = self._margins
        margins = kernel(np.zeros(len(self.unknowns)), p)[0]
        return [self.assembly.requirements[n][1] for n in settled if margins[n] < 0]

    def achieved(self, point: Point) -> Array:
        """The present values of the targets."""
        return self._achieved(point.x, point.p)[0]

    def evaluate(self, point: Point) -> Evaluated:
        outputs, margins, closures, streams = self._evaluate(point.x, point.p)
        rows = streams.reshape(-1, len(self.stream_columns))
        return Evaluated(outputs, margins, closures.reshape(-1, 3), rows)

    def values(self, point: Point) -> dict[str, float]:
        """Every input and output, by path."""
        found = point.p[:SMOOTHING].tolist() + self.evaluate(point).outputs.tolist()
        return dict(zip([*self.input_index, *self.output_index], found, strict=True))

    def slopes(
        self, point: Point, paths: Sequence[str], inputs: Sequence[int]
    ) -> tuple[Array, Array]:
        """Exact d(paths)/d(p[inputs]) and dx/d(p[inputs]) along F = 0, from one factorisation.

        Free inputs count as inputs like any other: targets are not held.
        """
        key = (tuple(paths), tuple(inputs))
        if key not in self._slopes:
            outputs, moved = self.quantities(paths), self.p[list(inputs)]
            parts = [
                ca.jacobian(of, by)
                for of, by in ((self.residual, moved), (outputs, self.x), (outputs, moved))
            ]
            shapes = [(each.shape, each.sparsity().get_triplet()) for each in parts]
            self._slopes[key] = (
                self.kernel(*parts),
                [(s, tuple(np.array(t, dtype=np.intp))) for s, t in shapes],
            )
        kernel, shapes = self._slopes[key]
        blocks = [np.zeros(shape) for shape, _ in shapes]
        for block, (_, places), values in zip(
            blocks, shapes, kernel(point.x, point.p), strict=True
        ):
            block[places] = values
        residual_by_input, by_unknown, by_input = blocks
        drift = self.step_matrix(self.linearise(point.x, point.p)).solve(residual_by_input)
        return by_input + by_unknown @ drift, drift

    @cached_property
    def stream_columns(self) -> list[str]:
        if not self.assembly.streams:
            return ["flow"]
        kinetics = self.assembly.reactions.kinetics
        return ["flow", *(q.name for q in (*kinetics.concentrations(), *kinetics.composites()))]

    @cached_property
    def hydraulic_targets(self) -> Array:
        """Which targets follow from sizes and flows alone, whatever the sludge does."""
        contents = self.x[np.flatnonzero(~self.is_flow).tolist()]
        return ~np.array(ca.which_depends(self.quantities(self.targets), contents, 1, True))

    @cached_property
    def _margins(self) -> tuple[Kernel, list[int]]:
        margins = self.translator.vector(margin for margin, _ in self.assembly.requirements)
        solved = ca.vertcat(self.x, *(self.p[n] for n in self.free_index.tolist()))
        moving = ca.which_depends(margins, solved, 1, True) if solved.numel() else []
        return self.kernel(margins), [
            n for n in range(margins.numel()) if not (moving and moving[n])
        ]

    @cached_property
    def _starts(self) -> Kernel:
        return self.kernel(
            self.translator.vector(each.start for each in self.unknowns),
            self.translator.vector(self.assembly.free.values()),
        )

    @cached_property
    def _achieved(self) -> Kernel:
        return self.kernel(self.quantities(self.targets))

    @cached_property
    def _evaluate(self) -> Kernel:
        assembly, vector = self.assembly, self.translator.vector
        cells = []
        for (source, _), stream in assembly.streams.items():
            carried, raw = stream.concentrations, source in assembly.untreated
            cells.append(stream.flow)
            for column in self.stream_columns[1:]:
                label = "raw_bod" if raw and column == "bod" else column
                cells.append(
                    carried[column]
                    if column in carried
                    else assembly.reactions.composite(label, carried)
                )
        return self.kernel(
            vector(assembly.outputs.values()),
            vector(margin for margin, _ in assembly.requirements),
            vector(term for closure in assembly.closures.values() for term in closure),
            vector(cells),
        )

    def _mask(self, test: Any) -> Any:
        return np.array([bool(test(each)) for each in self.unknowns], dtype=bool)

    def _check_structure(self) -> None:
        """Every unknown and free input must have an equation of its own to be solved from."""
        if not self.free:
            return
        moved, targets = self.p[self.free_index.tolist()], self.quantities(self.targets)
        whole = ca.jacobian_sparsity(ca.vertcat(self.residual, targets), ca.vertcat(self.x, moved))
        if ca.sprank(whole) < whole.size1():
            raise structural_error(self.assembly)
