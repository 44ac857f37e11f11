"""Checks that each sample has the controls that the rules require, each in its proper place."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.outcomes import judged
from simat_gui.core.checks.subject import analytes_of
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.runs.sample import BLANKS
from simat_gui.core.quantitation.sequence import SPIKES, RunSequence, contents_of
from simat_gui.core.support.messages import listed


def sequence_checks(method: Method, sequence: RunSequence, is_stored: bool) -> list[Check]:
    checker = _Checker(method, sequence, is_stored)
    return [
        *checker.added_compounds(),
        *checker.icv(),
        *checker.ccv(),
        *checker.intervals(),
        *checker.prepared_control("blank", "method blank"),
        *checker.undiluted_blank(),
        *checker.blank_before_samples(),
        *checker.prepared_control("lcs", "LCS"),
        *checker.blank_subtraction(),
    ]


class _Checker:
    def __init__(self, method: Method, sequence: RunSequence, is_stored: bool) -> None:
        self._method, self._sequence, self._is_stored = method, sequence, is_stored
        self._rules, self._analytes = rules_in_force(method), analytes_of(method)
        self._samples = sequence.sample_runs
        # Under a stored curve, the standards of this batch calibrate nothing.
        self._standards = set() if is_stored else set(sequence.runs("standard"))

    @property
    def _no_order(self) -> str:
        return f"The order of injection is not known; {self._to_add('an Order or Injected')}."

    @property
    def _no_times(self) -> str:
        return f"The times of injection are not known; {self._to_add('an Injected')}."

    def _to_add(self, column: str) -> str:
        samples = self._sequence.samples
        lacking = [run for run, sample in samples.items() if not sample.injected_at]
        if len(lacking) == len(samples):
            return f"add {column} column to the sample sheet"
        if lacking:
            return f"the sample sheet gives no time for {listed(lacking)}"
        return "give each run its time of day under Injected"

    def _requiring(self, code: str) -> list[str]:
        return [name for name in self._analytes if self._rules.requires(code, name)]

    def _lacking(self, code: str, why: str, samples: Iterable[str]) -> Iterator[Check]:
        """A "could not be made" check on these samples, if the rules require the control."""
        targets, runs = self._requiring(code), tuple(samples)
        if (
            targets
            and (runs or not self._samples)
            and (rule := self._rules.limit(code, targets[0]))
        ):
            yield judged(rule, "", "", None, why, runs, targets)

    def added_compounds(self) -> Iterator[Check]:
        """The batch must have the surrogates and internal standards that the rules require."""
        targets = self._method.targets
        if not any(target.role == "surrogate" for target in targets):
            yield from self._lacking("surrogate", "The batch has no surrogate.", self._samples)
        if not any(target.name in self._method.internal_standards for target in targets):
            yield from self._lacking(
                "istd_area", "The batch has no internal standard.", self._samples
            )

    def _since_the_standards(self, run: str) -> tuple[str, ...]:
        return self._sequence.preceding(run, self._standards)

    def icv(self) -> Iterator[Check]:
        """An ICV must come after the standards and before the samples (EPA 8270E, 11.3.7)."""
        if self._is_stored or not self._requiring("icv"):  # a stored curve brings its own ICV
            return
        icvs = set(self._sequence.runs("icv"))
        if not icvs:
            yield from self._lacking("icv", "The batch has no ICV.", self._samples)
        elif not self._sequence.is_ordered:
            yield from self._lacking("icv", self._no_order, self._samples)
        else:
            icvs = set(filter(self._follows_every_level, icvs))
            if early := [s for s in self._samples if icvs.isdisjoint(self._since_the_standards(s))]:
                why = "No ICV came between the standards and these samples."
                yield from self._lacking("icv", why, early)

    def _follows_every_level(self, run: str) -> bool:
        """Whether the calibration was complete before this run. Standards may also bracket it."""
        samples = self._sequence.samples
        earlier = self._standards.intersection(self._sequence.preceding(run, ()))
        levels = {contents_of(samples[one]) for one in self._standards}
        return levels == {contents_of(samples[one]) for one in earlier}

    def ccv(self) -> Iterator[Check]:
        """A stored curve must be verified before any sample."""
        # `intervals` covers that case.
        if not self._is_stored or self._rules.requires("ccv_interval"):
            return
        ccvs, sequence = set(self._sequence.runs("ccv")), self._sequence
        if early := [s for s in self._samples if ccvs.isdisjoint(sequence.preceding(s, ()))]:
            yield from self._lacking(
                "ccv", "No CCV verified the stored calibration before these samples.", early
            )

    def _hours_since_verified(self, run: str, openers: set[str]) -> float | None:
        """Hours since the last of `openers`, the CCVs and standards; None if none came before."""
        times = self._sequence.times
        spans = (times[run] - times[opener] for opener in openers if times[opener] <= times[run])
        return min((span / timedelta(hours=1) for span in spans), default=None)

    def intervals(self) -> Iterator[Check]:
        """Check the time from the last CCV or standard to each sample, and to its controls."""
        sequence, rule = self._sequence, self._rules.limit("ccv_interval")
        if rule is None:
            return
        if not sequence.times:
            yield from self._lacking("ccv_interval", self._no_times, self._samples)
            return
        openers = self._standards | set(sequence.runs("ccv"))
        for run in sequence.runs("sample", "duplicate", "icv", "blank", "lcs", "qc", *SPIKES):
            hours = self._hours_since_verified(run, openers)
            # A blank that opens the day only shows that the instrument is clean.
            if hours is None and sequence.samples[run].type in ("blank", "icv"):
                continue
            why = "No CCV came before it."
            yield judged(rule, "", run, hours, why, sequence.relying_on(run), self._analytes)

    def prepared_control(self, kind: str, name: str) -> Iterator[Check]:
        """Each sample needs a control of this kind that was prepared with it (EPA 8270E, 9.6)."""
        sequence = self._sequence
        samples = [run for run in self._samples if sequence.was_prepared_here(run)]
        if not sequence.runs(kind):
            yield from self._lacking(kind, f"The batch has no {name}.", samples)
        elif alone := [run for run in samples if not sequence.controls_of(run, kind)]:
            yield from self._lacking(
                kind, f"No {name} has the Day and Batch of these samples.", alone
            )

    def undiluted_blank(self) -> Iterator[Check]:
        """A blank that is more diluted than a sample may hide what that sample shows."""
        samples, unguarded = self._sequence.samples, []
        for run in self._samples if self._requiring("blank") else ():
            blanks = self._sequence.controls_of(run, "blank")
            # A factor under 1 may only convert a unit, so it counts as no dilution.
            if blanks and min(samples[b].dilution for b in blanks) > max(samples[run].dilution, 1):
                unguarded.append(run)
        if unguarded:
            why = "The method blank is more diluted than these samples."
            yield from self._lacking("blank", why, unguarded)

    def blank_before_samples(self) -> Iterator[Check]:
        """A blank must follow the standards and the period's opening CCV (EPA 8270E, 9.5.1, 11.4.3)."""
        sequence = self._sequence
        if not self._requiring("blank") or not sequence.runs("blank"):
            return
        if not sequence.is_ordered:
            yield from self._misplaced_blank(self._no_order, self._samples)
        elif unguarded := [run for run in self._samples if not self._follows_a_blank(run)]:
            why = "No blank or rinse came between the standards, or the opening CCV, and these samples."
            yield from self._misplaced_blank(why, unguarded)

    def _misplaced_blank(self, why: str, samples: Iterable[str]) -> Iterator[Check]:
        """A misplaced blank is judged as carry-over: the instrument is in doubt, not the extract."""
        return (
            replace(one, judged_as="carry_over") for one in self._lacking("blank", why, samples)
        )

    def _follows_a_blank(self, run: str) -> bool:
        sequence, period = self._sequence, self._rules.limit("ccv_interval")
        blanks = [
            one for one in self._since_the_standards(run) if sequence.samples[one].type in BLANKS
        ]
        if not blanks or not (period and period.high and sequence.times):
            return bool(blanks)
        openers = self._standards | set(sequence.runs("ccv"))
        if (hours := self._hours_since_verified(run, openers)) is None or not period.allows(hours):
            return True  # the sample is in no CCV's period, which `intervals` reports
        opener = next((one for one in sequence.preceding(blanks[0], ()) if one in openers), None)
        since = self._hours_since_verified(run, {opener}) if opener else None
        return since is not None and period.allows(since)

    def blank_subtraction(self) -> Iterator[Check]:
        """Rules that require a blank do not allow subtracting it (EPA 8000D, 9.2.6.7)."""
        if self._method.settings.quantitation.subtract_blanks and (
            targets := self._requiring("blank")
        ):
            remark = (
                f"The blank was subtracted, which {self._rules.own.title} does not provide for."
            )
            yield Check(
                "blank_subtracted",
                "",
                "",
                "failed",
                remark=remark,
                runs=self._samples,
                targets=tuple(targets),
            )
