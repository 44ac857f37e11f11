"""Welch's test, the interval of a fold change that goes with it, and the adjustment of p values."""

import math
from collections.abc import Sequence
from statistics import fmean, variance
from typing import NamedTuple

import numpy as np

SIGNIFICANCE = 0.05
_NO_UPPER_END = 1e6  # an interval that reaches this many times its estimate is taken to be open


class Estimate(NamedTuple):
    """The mean of two values or more."""

    mean: float
    variance: float  # of the mean: the square of its standard error
    freedom: int

    @classmethod
    def of(cls, values: Sequence[float]) -> "Estimate":
        return cls(fmean(values), variance(values) / len(values), len(values) - 1)


def welch_p(group: Estimate, control: Estimate, fold: float = 1.0) -> float:
    """The two-sided p of the group's mean being `fold` times the control's."""
    from scipy.special import stdtr  # slow to import

    difference, scaled = group.mean - fold * control.mean, fold**2 * control.variance
    total = group.variance + scaled
    if total == 0:
        return 0.0 if difference else 1.0
    share = group.variance / total
    freedom = 1 / (share**2 / group.freedom + (1 - share) ** 2 / control.freedom)
    return float(2 * stdtr(freedom, -abs(difference) / math.sqrt(total)))


def fold_interval(group: Estimate, control: Estimate) -> tuple[float, float | None]:
    """The fold changes that Welch's test does not reject (Fieller's 95 % interval).

    Both means must be positive. There is no upper end if the control's mean could be zero.
    """
    from scipy.optimize import brentq  # slow to import

    estimate = group.mean / control.mean

    def excess(fold: float) -> float:
        return welch_p(group, control, fold) - SIGNIFICANCE

    def end_towards(limit: float) -> float | None:
        # Looking at 1 first makes the interval agree with the test, whatever lies beyond it.
        inside, outside = estimate, limit
        if min(estimate, limit) < 1 < max(estimate, limit):
            inside, outside = (estimate, 1.0) if excess(1.0) < 0 else (1.0, limit)
        if excess(outside) >= 0:
            return None
        return float(brentq(excess, inside, outside, xtol=1e-9 * estimate, maxiter=500))

    return end_towards(0.0) or 0.0, end_towards(_NO_UPPER_END * estimate)


def anova_p(groups: Sequence[Sequence[float]]) -> float:
    """One-way analysis of variance. The values must vary within some group."""
    from scipy.special import fdtrc  # slow to import

    grand_mean = fmean(value for group in groups for value in group)
    between = sum(len(group) * (fmean(group) - grand_mean) ** 2 for group in groups)
    within = sum((len(group) - 1) * variance(group) for group in groups)
    of_groups, of_values = len(groups) - 1, sum(len(group) - 1 for group in groups)
    return float(fdtrc(of_groups, of_values, (between / of_groups) / (within / of_values)))


def benjamini_hochberg(p_values: Sequence[float | None]) -> list[float | None]:
    """Each p value adjusted over all that are not None."""
    known = np.array([p for p in p_values if p is not None])
    descending = np.argsort(-known)
    ranks = np.arange(len(known), 0, -1)
    adjusted = np.empty(len(known))
    adjusted[descending] = np.minimum.accumulate(known[descending] * len(known) / ranks)
    in_order = iter(adjusted.tolist())
    return [None if p is None else next(in_order) for p in p_values]
