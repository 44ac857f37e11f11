"""Acceptance rules: the limits that a laboratory's method sets."""

from dataclasses import dataclass
from functools import cached_property

from simat_gui.core.model.names import TargetName

_ROUNDING = 1e-9  # so that a value that is exactly on its limit passes


@dataclass(frozen=True)
class Limit:
    """With neither bound, the value is worked out but cannot pass until the laboratory sets one."""

    code: str
    low: float | None = None
    high: float | None = None
    source: str = ""
    target: TargetName = ""  # empty holds for every target that has none of its own
    optional: bool = False  # its control is judged if the batch has one, but is not required

    @property
    def is_set(self) -> bool:
        return self.low is not None or self.high is not None

    def allows(self, value: float) -> bool:
        above = self.low is None or value >= self.low - _ROUNDING
        return self.is_set and above and (self.high is None or value <= self.high + _ROUNDING)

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
    rse_is_alternative: bool = False  # to r squared and the refit, and they to it
    ccv_closes: bool = False  # a failed CCV also reaches the samples before it
    time_follows_standard: bool = False  # a time may move as far as its internal standard's has
    clear_of_blank: float | None = None  # a sample with so many times the blank's level is unharmed
    is_regulation: bool = True  # false for the default checks with some limits changed

    @cached_property
    def _by_key(self) -> dict[tuple[str, str], Limit]:
        return {(limit.code, limit.target): limit for limit in self.limits}

    def limit(self, code: str, target: str = "") -> Limit | None:
        return self._by_key.get((code, target)) or self._by_key.get((code, ""))
