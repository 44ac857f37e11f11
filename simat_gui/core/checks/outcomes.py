"""Compare a value with its limit."""

from collections.abc import Iterable
from dataclasses import replace

from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.checks import Check


def judged(
    rule: Limit,
    target: str,
    where: str,
    value: float | None,
    why_unknown: str,
    runs: Iterable[str],
    targets: Iterable[str],
) -> Check:
    """Judge a value.

    Unless it passes, the check affects the `targets` in the `runs`. A value of None means that the
    check could not be made, for the reason `why_unknown`.
    """
    if value is not None and rule.allows(value):
        return Check(rule.code, target, where, "passed", value, rule)
    touched = tuple(runs), tuple(targets)
    if value is None:
        return Check(rule.code, target, where, "not made", None, rule, why_unknown, *touched)
    if not rule.is_set:
        remark = "The laboratory has set no limit."
        return Check(rule.code, target, where, "not made", value, rule, remark, *touched)
    return Check(rule.code, target, where, "failed", value, rule, "", *touched)


def excused(checks: Iterable[Check], why: str) -> list[Check]:
    """Mark the failed checks as excused. One that could not be made is never excused."""
    return [
        replace(check, outcome="excused", runs=(), targets=(), remark=why)
        if check.outcome == "failed"
        else check
        for check in checks
    ]


def percent(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else 100 * part / whole


def difference_pct(found: float | None, stated: float | None) -> float | None:
    return None if found is None or not stated else 100 * (found / stated - 1)


def share_passing(passed: Iterable[bool]) -> float | None:
    outcomes = list(passed)
    return percent(sum(outcomes), len(outcomes))
