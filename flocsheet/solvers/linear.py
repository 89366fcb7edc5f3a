"""Linear solves with a Jacobian's pattern: dense for small plants, sparse for large."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from flocsheet.solvers.translate import Array

LARGEST_DENSE = 250


class Pattern:
    """Where a square Jacobian's nonzeros lie."""

    def __init__(self, sparsity: Any) -> None:
        self.size = sparsity.size1()
        self.rows, self.columns = (np.array(each, dtype=np.intp) for each in sparsity.get_triplet())


class Shifted:
    """The matrix diag(shift) - J of an implicit Euler step. A singular one solves to NaN."""

    def __init__(self, pattern: Pattern, jacobian: Array, shift: Array) -> None:
        size = pattern.size
        self._factors: Any = None
        self._dense: Array | None = None
        if size <= LARGEST_DENSE:
            self._dense = np.zeros((size, size))
            self._dense[pattern.rows, pattern.columns] = -jacobian
            self._dense.ravel()[:: size + 1] += shift
            return
        # SciPy takes longer to import than a small plant takes to solve.
        from scipy.sparse import csc_array, diags_array
        from scipy.sparse.linalg import splu

        negated = csc_array((-jacobian, (pattern.rows, pattern.columns)), shape=(size, size))
        try:
            self._factors = splu((negated + diags_array(shift)).tocsc())
        except RuntimeError:
            self._factors = None

    def solve(self, right: Array) -> Array:
        if self._factors is not None:
            return self._factors.solve(right)
        if self._dense is not None:
            try:
                return np.linalg.solve(self._dense, right)
            except np.linalg.LinAlgError:
                pass
        return np.full(right.shape, np.nan)

    def reusable(self) -> Callable[[Array], Array]:
        """`solve`, made cheap to repeat: numpy keeps no factors, so it is inverted once."""
        if self._dense is None:
            return self.solve
        return self.solve(np.eye(len(self._dense))).__matmul__

    def determinant_sign(self) -> float:
        if self._dense is not None:
            return float(np.linalg.slogdet(self._dense)[0])
        if self._factors is None:
            return 0.0
        factors = self._factors
        swaps = _parity(factors.perm_r[factors.perm_c.argsort()])
        return float(np.prod(np.sign(factors.U.diagonal())) * swaps)


def _parity(permutation: Any) -> int:
    order, sign = permutation.tolist(), 1
    for place in range(len(order)):
        while order[place] != place:
            other = order[place]
            order[place], order[other], sign = order[other], other, -sign
    return sign
