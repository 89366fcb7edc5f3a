"""Exact derivatives of a steady state to its given quantities, with every target held."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.system import Point
from flocsheet.solvers.translate import Array


def derivatives(
    simulator: Simulator, point: Point, outputs: Sequence[str], inputs: Sequence[str]
) -> Array:
    """d(output)/d(input) in JSON units: a row for each output, a column for each input.

    Each input must be given: an input with a value or a default, or a given output such as
    `plant.srt`. The other given quantities stay as they are, so the free inputs move to hold them.
    The plant's Jacobian is factorised once. A derivative that does not exist is NaN.
    """
    system = simulator.system
    if computed := [path for path in inputs if not simulator.is_given(path)]:
        raise ValueError(f"Only given quantities can be moved, not {computed}.")
    plain = [path for path in dict.fromkeys(inputs) if path in system.input_index]
    moved = [system.input_index[path] for path in (*plain, *system.free)]
    if not (outputs and inputs):
        return np.zeros((len(outputs), len(inputs)))
    with simulator.lock, np.errstate(all="ignore"):
        slopes, _ = system.slopes(point, [*outputs, *system.targets], moved)
        (by_plain, by_free), (targets_by_plain, targets_by_free) = (
            np.hsplit(rows, [len(plain)]) for rows in np.vsplit(slopes, [len(outputs)])
        )
        try:
            by_target = np.linalg.solve(targets_by_free.T, by_free.T).T
        except np.linalg.LinAlgError:
            by_target = np.full(by_free.shape, np.nan)
        whole = np.hstack([by_plain - by_target @ targets_by_plain, by_target])
    column = {path: n for n, path in enumerate((*plain, *system.targets))}
    return whole[:, [column[path] for path in inputs]]


def given_paths(simulator: Simulator) -> list[str]:
    """Every quantity that `derivatives` can move, in the plant's own order."""
    return [path for path in simulator.flowsheet.quantities if simulator.is_given(path)]
