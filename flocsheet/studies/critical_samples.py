"""Which samples a reliable design should give up on, and which of the rest then decide it."""

from __future__ import annotations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from flocsheet.solvers.translate import Array


def cheapest_to_give_up(costs: Array, most: int) -> Array:
    """A mask of at most `most` rows, whose loss most lowers the sum of the columns' maxima.

    `costs[i, j]` is what it would cost to bring sample i within limit j. A column's maximum falls
    by one step for each of its worst rows given up in order, which is a small integer program.
    """
    count, most = len(costs), min(most, len(costs) - 1)
    given_up = np.zeros(count, dtype=bool)
    if most <= 0:
        return given_up
    worst = np.argsort(-costs, axis=0, kind="stable")[: most + 1]
    falls = -np.diff(np.take_along_axis(costs, worst, axis=0), axis=0)
    useful = falls.sum(axis=0) > 0
    if not useful.any():
        return given_up
    falls = falls[:, useful]
    rows, row_of = np.unique(worst[:most, useful].ravel(), return_inverse=True)
    # The variables: whether each row is given up, then whether each step is taken.
    steps = len(rows) + np.arange(falls.size).reshape(falls.shape)
    later = np.concatenate([steps.ravel(), steps[1:].ravel()])
    needs = np.concatenate([row_of, steps[:-1].ravel()])
    lines = np.tile(np.arange(len(later)), 2)
    order = coo_array((np.repeat([1.0, -1.0], len(later)), (lines, np.concatenate([later, needs]))))
    is_row = np.arange(len(rows) + falls.size) < len(rows)
    found = milp(
        np.concatenate([np.zeros(len(rows)), -falls.ravel() / falls.mean()]),
        integrality=is_row * 1,
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(order, ub=0), LinearConstraint(is_row * 1.0, ub=most)],
        options={"mip_rel_gap": 1e-3},
    )
    given_up[rows[found.x[is_row] > 0.5]] = True
    return given_up


def kept_samples(costs: Array, answered: Array, strangeness: Array, most: int) -> Array:
    """A mask of all but `most` samples. Those with no answer are given up first."""
    kept = answered.copy()
    lost = np.flatnonzero(~answered)
    kept[lost[np.argsort(-strangeness[lost], kind="stable")[most:]]] = True
    kept[answered] = ~cheapest_to_give_up(costs[answered], most - len(lost))
    return kept
