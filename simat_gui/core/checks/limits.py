"""The limits in force: the default ones, extended by those of a rule set."""

from dataclasses import dataclass, replace

from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.rules import Limit, RuleSet
from simat_gui.core.model.method.settings import QuantSettings
from simat_gui.core.model.results.check_kinds import WITH_A_LIMIT
from simat_gui.core.support.memo import once_for_each

DEFAULT_TITLE = "the default checks"
# A sample with this many times the blank's level is not affected by it (EPA 8000D, 9.2.6.9).
CLEAR_OF_BLANK = 10.0
_INTERIM_RECOVERY = 70.0, 130.0  # what EPA 8000D, 9.4.4 allows until a laboratory has its own
_RPD_PCT = 30.0  # two results that are each 15 % off, in opposite directions
_ION_FOUND_PCT = 25.0  # an ion under half of what any regulation allows is missing, not low

# A default limit is replaced by a limit of the same code, or by one of these.
_SAME_PURPOSE = {
    "curve_accuracy": ("refit", "rse"),
    "replicate_rsd": ("refit", "rse"),
    "qc_rsd": ("qcs_passing", "qcs_passing_by_level"),
    "istd_drift": ("istd_area",),
    "blank_response": ("blank",),
    "carry_over_share": ("carry_over",),
}


def default_limits(settings: QuantSettings) -> list[Limit]:
    """The default limits. They judge the controls that a batch has, and require none."""
    accuracy, drift = settings.accuracy_pct, settings.standard_drift_pct
    bounds: dict[str, tuple[float | None, float | None]] = {
        "curve_accuracy": (None, accuracy),
        "replicate_rsd": (None, settings.max_rsd_pct),
        "istd_drift": (-drift, drift),
        "ion_found": (_ION_FOUND_PCT, None),
        "blank_response": (None, settings.blank_pct),
        "carry_over_share": (None, settings.carry_over_pct),
        "surrogate": _INTERIM_RECOVERY,
        "qc": (-accuracy, accuracy),
        "qc_rsd": (None, settings.max_rsd_pct),
        "spike_recovery": _INTERIM_RECOVERY,
        "rpd": (None, _RPD_PCT),
    }
    return [Limit(code, *pair, "default", optional=True) for code, pair in bounds.items()]


def _implied(rules: RuleSet) -> list[Limit]:
    """Extra limits that stop a rule set from being met by leaving runs out."""
    implied = []
    for limit in rules.limits:
        if limit.code == "levels" and not rules.limit("standards_passing", limit.target):
            implied.append(
                replace(limit, code="inner_levels", low=None, high=0, source="8000D, 11.5.6.6")
            )
        if limit.code == "qcs_passing":
            implied.append(replace(limit, code="qcs_outside_range", low=None, high=0))
        if limit.code == "qcs_passing_by_level":  # low, middle and high
            implied.append(replace(limit, code="qc_levels", low=3, high=None))
    return implied


@dataclass(frozen=True)
class RulesInForce:
    own: RuleSet  # the method's rule set, without the defaults
    _limits: dict[tuple[str, str], Limit]
    _defaults: dict[str, Limit]

    def limit(self, code: str, target: str = "") -> Limit | None:
        if stated := self._stated(code, target):
            return stated
        if any(self._stated(other, target) for other in _SAME_PURPOSE.get(code, ())):
            return None
        return self._defaults.get(code)

    def _stated(self, code: str, target: str) -> Limit | None:
        return self._limits.get((code, target)) or self._limits.get((code, ""))

    def requires(self, code: str, target: str = "") -> bool:
        """Whether a missing control for this check is a failure."""
        limit = self.limit(code, target)
        return limit is not None and not limit.optional

    def ccv_closes(self, target: str = "") -> bool:
        """Whether a CCV also covers the samples before it. One that is judged as a QC does."""
        return self.own.ccv_closes or self.limit("ccv", target) is None

    @property
    def limits(self) -> tuple[Limit, ...]:
        """All that apply, in the order of the checks."""
        defaults = (one for one in self._defaults.values() if self.limit(one.code) is one)
        order = list(WITH_A_LIMIT)
        every = *self._limits.values(), *defaults
        return tuple(sorted(every, key=lambda limit: (order.index(limit.code), limit.target)))


@once_for_each
def rules_in_force(method: Method) -> RulesInForce:
    own = method.rules or RuleSet(DEFAULT_TITLE, is_regulation=False)
    return RulesInForce(
        own,
        {(limit.code, limit.target): limit for limit in (*_implied(own), *own.limits)},
        {limit.code: limit for limit in default_limits(method.settings.quantitation)},
    )
