"""The results of a batch: every target's peak in every run."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

from simat_gui.core.model.method.retention import MarkerTime
from simat_gui.core.model.names import OfRun
from simat_gui.core.model.results.peak import Cell, Peak, Status


def observed_min(peaks: Sequence[Peak]) -> float | None:
    """The median time of a target's found peaks; if it has none, of those under review."""
    found = [peak.rt_min for peak in peaks if peak.rt_min and peak.status == "found"]
    times = found or [peak.rt_min for peak in peaks if peak.rt_min]
    return median(times) if times else None


@dataclass(frozen=True)
class TargetTime:
    """A target's listed retention time, and the one observed in the batch."""

    target: str
    listed_min: float
    observed_min: float | None  # see `observed_min`
    basis: str = ""  # fingerprint of what the method expected of it


@dataclass(frozen=True)
class Results:
    peaks: tuple[Peak, ...]
    times: tuple[TargetTime, ...] = ()
    drift_s: tuple[tuple[OfRun, float], ...] = ()  # each run's median, against the method
    method_shift_s: float = 0.0  # not zero if all times have moved together
    markers: tuple[MarkerTime, ...] = ()
    basis: str = ""  # fingerprint of the inputs, to tell when the results are out of date
    run_bases: tuple[tuple[OfRun, str], ...] = ()  # the same for each run, without the targets
    marker_basis: str = ""  # and for the markers' definitions
    # Runs to be measured again whose files were missing or changed.
    unreachable: tuple[OfRun, ...] = ()
    earlier_format: int = 0  # the file format, if an earlier version of the program measured them

    @cached_property
    def runs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(peak.run for peak in self.peaks))

    @cached_property
    def targets(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(peak.target for peak in self.peaks))

    @cached_property
    def tally(self) -> Counter[tuple[str, Status]]:
        """How many peaks each target has of each status."""
        return Counter((peak.target, peak.status) for peak in self.peaks)

    @cached_property
    def _position(self) -> dict[Cell, int]:
        return {(peak.run, peak.target): position for position, peak in enumerate(self.peaks)}

    def peak(self, run: str, target: str) -> Peak | None:
        position = self._position.get((run, target))
        return None if position is None else self.peaks[position]

    @cached_property
    def by_target(self) -> dict[str, dict[str, Peak]]:
        """Each target's peaks, by run."""
        peaks: dict[str, dict[str, Peak]] = {target: {} for target in self.targets}
        for peak in self.peaks:
            peaks[peak.target][peak.run] = peak
        return peaks

    def with_peaks(self, changed: Iterable[Peak]) -> "Results":
        """A copy with these peaks replaced.

        The cached look-up tables are updated and not rebuilt, so an edit is quick in any batch.
        """
        peaks, tally, by_target = list(self.peaks), self.tally.copy(), dict(self.by_target)
        for peak in changed:
            if (position := self._position.get(peak.cell)) is not None:
                tally[peak.target, peaks[position].status] -= 1
                tally[peak.target, peak.status] += 1
                peaks[position] = peak
                # Copy a target's dict before its first change: the original is shared.
                if by_target[peak.target] is self.by_target[peak.target]:
                    by_target[peak.target] = dict(by_target[peak.target])
                by_target[peak.target][peak.run] = peak
        results = replace(self, peaks=tuple(peaks))
        vars(results).update(
            _position=self._position,
            runs=self.runs,
            targets=self.targets,
            tally=tally,
            by_target=by_target,
        )
        return results

    def of_target(self, target: str) -> list[Peak]:
        return list(self.by_target.get(target, {}).values())

    def of_run(self, run: str) -> list[Peak]:
        return [peak for target in self.targets if (peak := self.peak(run, target))]
