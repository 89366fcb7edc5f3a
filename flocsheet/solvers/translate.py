"""Walking Pyomo expressions into CasADi, which differentiates and evaluates them fast."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray
from pyomo.core import value
from pyomo.core.expr import numeric_expr as nodes

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.smooth import Expr

Array = NDArray[Any]

# SX.binary is ten times quicker than Python's operators on SX, which try every overload.
_binary, _unary = ca.SX.binary, ca.SX.unary
_OPERATIONS = (
    (nodes.SumExpression, ca.OP_ADD),
    (nodes.ProductExpression, ca.OP_MUL),
    (nodes.DivisionExpression, ca.OP_DIV),
    (nodes.PowExpression, ca.OP_POW),
    (nodes.MaxExpression, ca.OP_FMAX),
    (nodes.MinExpression, ca.OP_FMIN),
)
_DEEPEST = 50_000  # a chain of splitters nests as deep as it is long


class Translator:
    """Variables that were given symbols become them; any other stands as its value."""

    def __init__(self) -> None:
        self._done: dict[int, Any] = {}
        self._alive: list[Any] = []  # so that no id in _done is used again
        self._numbers: dict[float, Any] = {}
        self._walkers: dict[type, Callable[[Any], Any]] = {int: self._number, float: self._number}

    def symbols(self, name: str, variables: Sequence[Any]) -> Any:
        vector = ca.SX.sym(name, len(variables))
        self.bind(variables, vector)
        return vector

    def bind(self, variables: Sequence[Any], vector: Any) -> None:
        """Have each variable stand for an element of a vector."""
        self._alive.extend(variables)
        self._done.update(zip(map(id, variables), vector.elements(), strict=True))

    def vector(self, expressions: Iterable[Expr]) -> Any:
        listed, limit = list(expressions), sys.getrecursionlimit()
        self._alive.extend(listed)
        sys.setrecursionlimit(max(limit, _DEEPEST))
        try:
            elements = [self._walk(each) for each in listed]
        except RecursionError:
            raise InputError(
                "A quantity is defined by itself. Use unknown() in its unit."
            ) from None
        finally:
            sys.setrecursionlimit(limit)
        return ca.vcat(elements) if elements else ca.SX(0, 1)

    def _walk(self, node: Any) -> Any:
        found = self._done.get(id(node))
        if found is None:
            walker = self._walkers.get(node.__class__) or self._walker_for(node)
            found = self._done[id(node)] = walker(node)
        return found

    def _number(self, node: Any) -> Any:
        number = node if isinstance(node, int | float) else value(node)
        if number not in self._numbers:
            self._numbers[number] = ca.SX(float(number))
        return self._numbers[number]

    def _walker_for(self, node: Any) -> Callable[[Any], Any]:
        walk = self._walk
        operation = next((op for kind, op in _OPERATIONS if isinstance(node, kind)), None)

        def fold(node: Any) -> Any:
            total = None
            for argument in node.args:
                term = walk(argument)
                total = term if total is None else _binary(operation, total, term)
            return self._number(0) if total is None else total

        def function(node: Any) -> Any:
            name = "fabs" if node.getname() == "abs" else node.getname()
            return _unary(
                getattr(ca, f"OP_{name.upper()}", None) or _refuse(name), walk(node.arg(0))
            )

        walker: Callable[[Any], Any]
        if operation is not None:
            walker = fold
        elif isinstance(node, nodes.NegationExpression):
            walker = lambda node: _unary(ca.OP_NEG, walk(node.arg(0)))  # noqa: E731
        elif isinstance(node, nodes.UnaryFunctionExpression):
            walker = function
        elif not hasattr(node, "is_expression_type") or not node.is_expression_type():
            walker = self._number
        elif node.is_named_expression_type():
            walker = lambda node: walk(node.arg(0))  # noqa: E731
        else:
            _refuse(type(node).__name__)
        self._walkers[node.__class__] = walker
        return walker


def _refuse(name: str) -> Any:
    raise InputError(
        f"An equation uses {name}, which the solver cannot differentiate. "
        "Use arithmetic, exp, log and sqrt, or the functions in flocsheet.extend."
    )


class Kernel:
    """A CasADi function called through buffers: a plain call costs more than the arithmetic."""

    def __init__(self, arguments: Sequence[Any], results: Sequence[Any]) -> None:
        self.function = ca.Function("kernel", list(arguments), list(results))
        self._buffer, self._evaluate = self.function.buffer()
        self._arguments = [np.zeros(max(each.nnz(), 1)) for each in arguments]
        self._results = [np.zeros(each.nnz() + 1) for each in results]
        for n, array in enumerate(self._arguments):
            self._buffer.set_arg(n, array.data)
        for n, array in enumerate(self._results):
            self._buffer.set_res(n, array.data)

    def __call__(self, *arguments: Array) -> list[Array]:
        """The nonzeros of each result."""
        for mine, theirs in zip(self._arguments, arguments, strict=True):
            mine[: len(theirs)] = theirs
        self._evaluate()
        return [each[:-1].copy() for each in self._results]
