"""One target in one batch, as its checks see it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from simat_gui.core.checks.limits import RulesInForce, rules_in_force
from simat_gui.core.checks.outcomes import judged
from simat_gui.core.model.method.calibration import Calibration, Midpoint
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.checks import Check
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.responses import area_of
from simat_gui.core.quantitation.sequence import RunSequence

FEWEST_FOR_A_MEDIAN = 3  # with fewer runs, one bad injection moves it
NO_MIDPOINT = "The middle standard has no peak to compare with."


def analytes_of(method: Method) -> tuple[str, ...]:
    added = method.internal_standards
    return tuple(t.name for t in method.targets if t.name not in added and t.role != "surrogate")


@dataclass(frozen=True)
class Subject:
    """What the checks of one target in one batch read, with the helpers that they share."""

    measured: Measured
    calibration: Calibration
    responses: Mapping[str, Amount]  # before any blank is subtracted
    amounts: Mapping[str, Amount]

    @cached_property
    def name(self) -> str:
        return self.measured.target.name

    @cached_property
    def sequence(self) -> RunSequence:
        return self.measured.sequence

    @cached_property
    def rules(self) -> RulesInForce:
        return rules_in_force(self.measured.method)

    @cached_property
    def curve_users(self) -> tuple[str, ...]:
        """The target itself, and those that borrow its curve."""
        targets = self.measured.method.targets
        return tuple(t.name for t in targets if self.name in (t.name, t.curve_of))

    def runs(self, *types: str) -> list[str]:
        return [run for run in self.sequence.runs(*types) if run in self.amounts]

    def check(
        self,
        code: str,
        where: str,
        value: float | None,
        why_unknown: str,
        runs: Iterable[str],
        targets: Iterable[str] | None = None,
    ) -> list[Check]:
        """Judge a value; empty if the rules have no such limit. `targets` defaults to this one."""
        if (rule := self.rules.limit(code, self.name)) is None:
            return []
        touched = (self.name,) if targets is None else targets
        return [judged(rule, self.name, where, value, why_unknown, runs, touched)]

    def found(self, run: str) -> float | None:
        """A run's concentration: 0 if there is none of it, and None if nothing is known."""
        amount = self.amounts.get(run)
        if amount is None or amount.level is None or flag.UNKNOWN_FACTOR in amount.flags:
            return None
        return amount.concentration or 0.0

    def why_no_result(self, run: str) -> str:
        if self.calibration.curve is None:
            return "It has no curve."
        flags = self.amounts[run].flags if run in self.amounts else ()
        return f"It has no result: {'; '.join(one.text for one in flags) or 'it was not measured'}."

    @cached_property
    def usual_standard_area(self) -> float | None:
        """The median area of its internal standard."""
        areas = (area_of(self.measured.standard_peaks.get(run)) for run in self.amounts)
        known = [area for area in areas if area]
        return median(known) if known else None

    def blank_response(self, run: str) -> float | None:
        """A blank's response.

        If it has no internal standard, the other runs' median area is used.
        """
        amount = self.responses[run]
        if flag.ABSENT in amount.flags:
            return 0.0
        area = area_of(self.measured.peaks[run])
        if flag.NO_STANDARD in amount.flags and area and self.usual_standard_area:
            return area / self.usual_standard_area
        return amount.response

    @cached_property
    def lowest_standards(self) -> list[str]:
        """The runs of the lowest level that is in the curve."""
        used = self.calibration.used
        return [point.run for point in used if point.level == used[0].level]

    @cached_property
    def midpoint(self) -> Midpoint | None:
        return midpoint_of(self.measured, self.name)

    @cached_property
    def standard_midpoint(self) -> Midpoint | None:
        return midpoint_of(self.measured, self.measured.method.standard_name(self.measured.target))


def midpoint_of(measured: Measured, name: str) -> Midpoint | None:
    """The peak of the target, or of its internal standard, in the middle standard."""
    if measured.uses_stored_calibration and (stored := measured.method.calibration):
        return next((known for known in stored.midpoints if known.target == name), None)
    peaks = measured.peaks if name == measured.target.name else measured.standard_peaks
    sequence, by_level = measured.sequence, {}
    for run in sequence.runs("standard"):
        sample = sequence.samples[run]
        level = sample.injected(measured.target.name)
        if measured.is_internal_standard:  # it has no levels of its own
            level = (sample.concentration or sum(x for _, x in sample.by_target)) / sample.dilution
        if level and run not in measured.excluded and run in peaks and peaks[run].area:
            by_level[level] = peaks[run]
    if not by_level:
        return None
    peak = by_level[sorted(by_level)[len(by_level) // 2]]  # of two in the middle, the higher
    ratios = tuple((ion.mz, ion.ratio) for ion in peak.ions[1:] if ion.ratio)
    return Midpoint(name, peak.area or 0.0, peak.rt_min or 0.0, ratios, peak.height or 0.0)
