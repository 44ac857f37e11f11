"""Decide which peaks must be measured again, and merge them into the existing results.

A peak depends only on its run and on what the method expects of its target. It is kept for as long
as both are unchanged.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from msgspec import structs

from simat_gui.core.model.freshness import as_measured, marker_basis, results_are_stale
from simat_gui.core.model.results.peak import Flag, Peak
from simat_gui.core.model.results.peak_table import Results, TargetTime, observed_min
from simat_gui.core.peaks.learning.places import LEAST_SHIFT_S
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.run import MeasuredRun, Recipe
from simat_gui.core.steps.batch.preparing import Prepared
from simat_gui.core.support.fingerprints import fingerprint, without

_UNREAD = "unread "  # prefix of the basis of an unreadable run, so that it stays due
_OUTDATED = Flag(
    "not_measured_again",
    "The raw file was missing, so this is from before the method's last change.",
)


@dataclass(frozen=True)
class Renewal:
    prepared: Prepared
    recipe: Recipe
    target_bases: dict[str, str]
    run_bases: dict[str, str]  # empty if a later step must not reuse these results
    due: dict[str, Recipe]  # for each run that has work: the targets to measure in it

    @classmethod
    def of(cls, prepared: Prepared, recipe: Recipe, as_usual: bool) -> "Renewal":
        """Work out what is due.

        `as_usual` is false if a caller has replaced a part of the search.
        """
        project = prepared.project
        common = fingerprint(recipe.scale, recipe.settings, prepared.ri_table)
        target_bases = {one.target.name: _basis(one) for one in recipe.expected}
        run_bases = {
            run.name: fingerprint(common, run.checksum, prepared.run_markers.get(run.name))
            for run in project.runs
            if as_usual
        }
        old = project.results or Results(())
        known = {time.target: time.basis for time in old.times}
        changed = [
            one
            for one in recipe.expected
            if known.get(name := one.target.name) != target_bases[name]
        ]
        kept = {name for name, basis in old.run_bases if run_bases.get(name) == basis}
        due = {run.name: recipe for run in project.runs if run.name not in kept}
        if changed:
            due |= dict.fromkeys(kept, replace(recipe, expected=changed))
        # Nothing has changed, so Find peaks means: measure everything again.
        if not due and not results_are_stale(project):
            due = dict.fromkeys(kept, recipe)
        return cls(prepared, recipe, target_bases, run_bases, due)

    def results(self, measured: Mapping[str, MeasuredRun]) -> Results:
        """The old and the newly measured peaks, in the order of the project's runs and targets.

        A run that could not be read keeps its old peaks.
        """
        project, listed_min = self.prepared.project, self.prepared.listed_min
        old = project.results or Results(())
        drift_s = dict(old.drift_s) | {name: run.drift_s for name, run in measured.items()}
        runs = [run.name for run in project.runs if run.name in drift_s]
        peaks: list[Peak] = []
        unreachable, paths = [], {run.name: Path(run.path) for run in project.runs}
        for run in runs:
            new = measured[run].peaks if run in measured else self._marked_if_outdated(old, run)
            # The peaks of a missing file are still valid. Those of a file that has changed are not.
            has_changed = run in self.due and run not in measured and paths[run].exists()
            if run not in measured and (new or has_changed or run in old.unreachable):
                unreachable.append(run)
            by_name = {peak.target: peak for peak in new}
            peaks += filter(None, (by_name.get(name) or old.peak(run, name) for name in listed_min))
        by_target: dict[str, list[Peak]] = {name: [] for name in listed_min}
        for peak in peaks:
            by_target[peak.target].append(peak)
        times = (
            TargetTime(name, time, observed_min(by_target[name]), self.target_bases[name])
            for name, time in listed_min.items()
        )
        shift_s = self.recipe.scale.shift_s + median(drift_s[run] for run in runs)
        unread = self.due.keys() - measured.keys()
        bases = {
            run: _UNREAD + basis if run in unread else basis
            for run, basis in self.run_bases.items()
        }
        return Results(
            tuple(peaks),
            tuple(sorted(times, key=lambda time: time.listed_min)),
            tuple((run, drift_s[run]) for run in runs),
            shift_s if abs(shift_s) >= LEAST_SHIFT_S else 0.0,
            self.prepared.marker_times,
            run_bases=tuple((run, bases[run]) for run in runs if bases),
            marker_basis=marker_basis(project),
            unreachable=tuple(unreachable),
        )

    def _marked_if_outdated(self, old: Results, run: str) -> list[Peak]:
        """Flag the peaks of an unreadable run that should have been measured again."""
        if run not in self.due:
            return []
        known = {time.target: time.basis for time in old.times}
        same_run = dict(old.run_bases).get(run, "").removeprefix(_UNREAD) == self.run_bases.get(run)
        marked = []
        for peak in old.of_run(run):
            is_current = same_run and known.get(peak.target) == self.target_bases.get(peak.target)
            if is_current or _OUTDATED in peak.flags or _OUTDATED.text in peak.remark:
                continue
            if peak.area is None:
                marked.append(structs.replace(peak, remark=f"{peak.remark} {_OUTDATED.text}"))
            else:
                flags = *peak.flags, _OUTDATED
                marked.append(structs.replace(peak, status="review", flags=flags))
        return marked


def _basis(expected: Expectation) -> str:
    """Fingerprint of all that is expected of a target, except its name."""
    reference = without(expected.reference, {"target"})
    return fingerprint(
        as_measured(expected.target), reference, without(expected, {"target", "reference"})
    )
