"""Acceptance rules: the limits that a laboratory's method sets."""

from dataclasses import dataclass
from functools import cached_property

from simat_gui.core.model.names import TargetName

_ROUNDING = 1e-9  # so that a value that is exactly on its limit passes


@dataclass(frozen=True)
class Limit:
    """A limit of one check. With neither bound set, the check's value is shown but cannot pass."""

    code: str
    low: float | None = None
    high: float | None = None
    source: str = ""
    target: TargetName = ""  # if empty, it applies to every target without a limit of its own
    optional: bool = False  # its control is judged if the batch has one, but is not required

    @property
    def is_set(self) -> bool:
        return self.low is not None or self.high is not None

    def allows(self, value: float) -> bool:
        high_enough = self.low is None or value >= self.low - _ROUNDING
        low_enough = self.high is None or value <= self.high + _ROUNDING
        return self.is_set and high_enough and low_enough

    @property
    def text(self) -> str:
        if self.high is None:
            return "not set" if self.low is None else f"\u2265 {self.low:g}"
        if self.low is None:
            return f"\u2264 {self.high:g}"
        return (
            f"\u00b1{self.high:g}" if self.low == -self.high else f"{self.low:g} to {self.high:g}"
        )


@dataclass(frozen=True)
class RuleSet:
    title: str
    limits: tuple[Limit, ...] = ()
    note: str = ""
    rse_is_alternative: bool = False  # a curve may pass on its RSE, or on r squared and the refit
    ccv_closes: bool = False  # a failed CCV also fails the samples before it
    time_follows_standard: bool = False  # a retention time may move with its internal standard's
    # A blank does not affect samples with this many times its level.
    clear_of_blank: float | None = None
    is_regulation: bool = True  # false for the default checks with some limits changed

    @cached_property
    def _by_key(self) -> dict[tuple[str, str], Limit]:
        return {(limit.code, limit.target): limit for limit in self.limits}

    def limit(self, code: str, target: str = "") -> Limit | None:
        return self._by_key.get((code, target)) or self._by_key.get((code, ""))
