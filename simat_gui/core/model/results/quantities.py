"""A batch's curves, concentrations and checks. They are worked out, and never stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from simat_gui.core.model.method.calibration import Calibration, Midpoint
from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.support.fingerprints import fingerprint


@dataclass(frozen=True)
class TargetResults:
    """All that follows from one target's peaks in one batch."""

    calibration: Calibration
    midpoint: Midpoint | None
    peaks: Mapping[str, Peak]  # by run
    amounts: Mapping[str, Amount]  # by run, still without their letters
    checks: tuple[Check, ...]
    standing: tuple[Check, ...]  # the checks that put a letter on results
    to_review: tuple[Peak, ...]  # the doubtful peaks that could change a result or a check
    harmless: frozenset[Cell]  # the other doubtful peaks

    @cached_property
    def numbers(self) -> str:
        """A fingerprint of its numbers, to six figures, so that it is the same on every computer."""
        lines = []
        for run, amount in self.amounts.items():
            peak = self.peaks[run]
            fractions = peak.label.fractions if peak.label else ()
            values = peak.area, amount.concentration, amount.reporting_limit, *fractions
            figures = " ".join("" if value is None else f"{value:.6g}" for value in values)
            lines.append(f"{run} {peak.status} {figures} {amount.is_below_limit} {amount.unit}")
        return fingerprint(self.calibration.target, "\n".join(lines))


@dataclass(frozen=True)
class Quantities:
    rules_title: str
    limits: tuple[Limit, ...]  # the limits that were applied
    parts: tuple[TargetResults, ...]  # by batch, and then by target
    batch_checks: tuple[Check, ...]  # those that are not about one target
    amounts: Mapping[Cell, Amount]  # with their letters
    sums: Mapping[Cell, Amount]  # by run and the sum's name
    sum_names: tuple[str, ...]
    analytes: tuple[str, ...]
    injections: Mapping[str, tuple[str, ...]]  # each sample's runs; its first run names the sample
    # The run that is reported, by sample and target. Only for samples with several injections.
    chosen: Mapping[Cell, str]
    combined_sums: Mapping[Cell, Amount]  # the sums of those samples, from the chosen injections

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return (*(check for part in self.parts for check in part.checks), *self.batch_checks)

    @cached_property
    def standing(self) -> tuple[Check, ...]:
        of_targets = (check for part in self.parts for check in part.standing)
        return (*of_targets, *(check for check in self.batch_checks if check.stands))

    @cached_property
    def to_review(self) -> tuple[Peak, ...]:
        return tuple(peak for part in self.parts for peak in part.to_review)

    @cached_property
    def harmless(self) -> frozenset[Cell]:
        return frozenset().union(*(part.harmless for part in self.parts))

    @cached_property
    def all_calibrations(self) -> tuple[Calibration, ...]:
        return tuple(part.calibration for part in self.parts)

    @cached_property
    def calibrations(self) -> dict[str, Calibration]:
        """One calibration for each target.

        With several batches, it is the last that has standards.
        """
        in_order = sorted(self.all_calibrations, key=lambda one: bool(one.points))
        latest = {one.target: one for one in in_order}
        return {one.target: latest[one.target] for one in self.all_calibrations}

    def calibration_for(self, run: str, target: str) -> Calibration | None:
        for part in self.parts:
            if part.calibration.target == target and run in part.amounts:
                return part.calibration
        return self.calibrations.get(target)

    @cached_property
    def sample_of(self) -> dict[str, str]:
        """The sample of each injection, by run."""
        return {run: sample for sample, runs in self.injections.items() for run in runs}

    def reported_from(self, sample: str, target: str) -> str:
        return self.chosen.get((sample, target), self.injections[sample][0])

    @cached_property
    def reported_runs(self) -> dict[str, frozenset[str]]:
        """For each analyte, the injections that it is reported from."""
        single = frozenset(runs[0] for runs in self.injections.values() if len(runs) == 1)
        chosen: dict[str, list[str]] = {}
        for (_, target), run in self.chosen.items():
            chosen.setdefault(target, []).append(run)
        return {
            name: single.union(chosen[name]) if name in chosen else single for name in self.analytes
        }

    def is_reported(self, run: str, target: str) -> bool:
        """Whether this is a sample's result, and no other injection is reported in its place."""
        sample = self.sample_of.get(run)
        return sample is not None and self.reported_from(sample, target) == run

    def results_of(self, sample: str) -> list[tuple[str, str, Amount]]:
        """A sample's analytes and then its sums, each with the run that it is reported from."""
        results = []
        for name in self.analytes:
            run = self.reported_from(sample, name)
            if amount := self.amounts.get((run, name)):
                results.append((name, run, amount))
        first, *others = self.injections[sample]
        for name in self.sum_names:
            total = self.combined_sums[sample, name] if others else self.sums[first, name]
            results.append((name, "" if others else first, total))
        return results
