"""Differentiable stand-ins for min, max and powers, for use in Pyomo expressions."""

from __future__ import annotations

from typing import Any, TypeAlias

from pyomo.core import sqrt

Expr: TypeAlias = Any
"""A Pyomo expression or a plain number."""

TINY = 1e-30  # keeps 0/0 at zero without moving any real value


def share_below(cap: Expr, amount: Expr, width: Expr) -> Expr:
    """min(1, cap / amount) for values that are not negative; zero when `cap` is zero.

    The corner is rounded by a non-rectangular hyperbola. Its error is relative (width/2 at the
    corner, of order width squared away from it), so one width suits plants of any size.
    """
    gap = sqrt((cap - amount) ** 2 + width**2 * cap * amount + TINY**2)
    return (2 - width**2 / 2) * cap / (cap + amount + gap + TINY)


def smaller(a: Expr, b: Expr, width: Expr) -> Expr:
    """min(a, b) for values that are not negative; exact when either is zero."""
    return b * share_below(a, b, width)


def larger(a: Expr, b: Expr, width: Expr) -> Expr:
    """max(a, b) for values that are not negative."""
    return a + b - smaller(a, b, width)


def above_zero(value: Expr, width: Expr) -> Expr:
    """max(value, 0), rounded over `width`, which is in the value's own unit."""
    return (value + sqrt(value**2 + width**2)) / 2


def power(base: Expr, exponent: Expr) -> Expr:
    """|base| ** exponent, with a finite slope at zero."""
    return (base**2 + TINY**2) ** (exponent / 2)
