"""Merge the peaks of one compound that a profile lists twice because its apex moves."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from simat_gui.core.model.results.detected import Detected
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.peak_table import Results

_SAME_SPECTRUM = 0.8  # cosine; a small peak lacks the weak ions of a tall one


def joined(candidates: Sequence[Detected], results: Results) -> list[Detected]:
    """The candidates, with each merged into a taller one that is the same compound in other runs.

    They must be given tallest first.
    """
    kept: list[tuple[Detected, list[Peak]]] = []
    for candidate in candidates:
        peaks = [peak for peak in results.of_target(candidate.target.name) if peak.rt_min]
        for at, (taller, its_peaks) in enumerate(kept):
            if _lies_within(peaks, its_peaks) and _are_alike(candidate, taller):
                both = its_peaks + peaks
                kept[at] = _found_in(taller, both), both
                break
        else:
            kept.append((candidate, peaks))
    return [candidate for candidate, _ in kept]


def _lies_within(peaks: Sequence[Peak], taller: Sequence[Peak]) -> bool:
    """Whether the peaks lie within the taller ones' bounds, and no run has both."""
    rt_min = median(peak.rt_min or 0.0 for peak in peaks)
    is_covered = any((peak.start_min or 0) <= rt_min <= (peak.end_min or 0) for peak in taller)
    return is_covered and not {peak.run for peak in peaks} & {peak.run for peak in taller}


def _are_alike(one: Detected, other: Detected) -> bool:
    first, second = one.target.compound, other.target.compound
    return bool(first and second and first.spectrum.cosine(second.spectrum) >= _SAME_SPECTRUM)


def _found_in(candidate: Detected, peaks: Sequence[Peak]) -> Detected:
    target, rt_min = candidate.target, round(median(peak.rt_min or 0.0 for peak in peaks), 3)
    name = re.sub(r"[\d.]+(?= min\)$)", f"{rt_min:.2f}", target.name)
    compound = target.compound and replace(target.compound, name=name, rt_min=rt_min)
    target = replace(target, name=name, rt_min=rt_min, compound=compound)
    return replace(candidate, target=target, runs=len(peaks))
