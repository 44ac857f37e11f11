"""The peaks that runs share, each with its time, quantifier, qualifiers and ratios."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.results.detected import Detected
from simat_gui.core.peaks.conventions import (
    BASE_WIDTHS,
    FEWEST_AGREEING,
    SMALL,
    STEADY_SHARE,
    USUAL_WIDTH_S,
)
from simat_gui.core.peaks.measuring.ions import SAME_RATIO
from simat_gui.core.peaks.proposing.ion_groups import IonApex, IonGroup
from simat_gui.core.support.arrays import Floats

_LANDMARKS = 15  # the tallest peaks show a run's drift
_LARGEST_DRIFT_S = 30.0  # as after a column trim
_SAME_IONS = 0.7  # cosine; loose, since a neighbour or a label changes the ratios
_MOST_QUALIFIERS = 2  # three ions identify a compound
_WEAKEST_QUALIFIER = 0.02  # of the quantifier; a weaker one is lost in a small peak
_ISOTOPES = 2  # an ion this near another says little more about the compound

Sighting = tuple[float, IonGroup]  # with its time after the run's drift is taken off


def _likeness(a: IonGroup, b: IonGroup) -> float:
    heights = {nominal(ion.mz): ion.height for ion in a}
    shared = sum((heights.get(nominal(ion.mz), 0) * ion.height) ** 0.5 for ion in b)
    return float(shared / (sum(heights.values()) * sum(ion.height for ion in b)) ** 0.5)


def _drift_s(groups: Sequence[IonGroup], landmarks: Sequence[IonGroup]) -> float | None:
    offsets_s = []
    for mark in landmarks:
        near = (g for g in groups if abs(g[0].rt_s - mark[0].rt_s) <= _LARGEST_DRIFT_S)
        if alike := [group for group in near if _likeness(group, mark) >= _SAME_IONS]:
            offsets_s.append(max(alike, key=lambda g: g[0].height)[0].rt_s - mark[0].rt_s)
    middle_s = median(offsets_s or [0.0])
    agreeing = sum(abs(offset_s - middle_s) <= USUAL_WIDTH_S for offset_s in offsets_s)
    return middle_s if agreeing >= max(FEWEST_AGREEING, len(offsets_s) / 2) else None


def _times_without_drift(runs: Sequence[Sequence[IonGroup]]) -> list[Floats]:
    fullest = max(runs, key=len)
    landmarks = sorted(fullest, key=lambda group: -group[0].height)[:_LANDMARKS]
    drifts_s = [_drift_s(groups, landmarks) for groups in runs]
    usual_s = median([drift_s for drift_s in drifts_s if drift_s is not None] or [0.0])
    return [
        np.array([group[0].rt_s for group in groups])
        - (0 if drift_s is None else drift_s - usual_s)
        for groups, drift_s in zip(runs, drifts_s, strict=True)
    ]


def shared_peaks(
    by_run: Mapping[str, Sequence[IonGroup]], avoid_mz: Collection[int]
) -> list[Detected]:
    """The peaks that the runs share, in order of time.

    Starting from the tallest, each peak is matched with the tallest similar one near it in every
    other run. Two similar peaks are two compounds only if one run has both. A match that lies
    nearer to such a neighbour is left for the neighbour.
    """
    names, runs = list(by_run), list(by_run.values())
    times = _times_without_drift(runs)
    taken = [np.zeros(len(groups), bool) for groups in runs]

    def like(seed: IonGroup, run: int, seed_s: float, reach_s: float) -> list[int]:
        near = np.flatnonzero(np.abs(times[run] - seed_s) <= reach_s).tolist()
        return [at for at in near if _likeness(runs[run][at], seed) >= _SAME_IONS]

    places = [(run, at) for run, groups in enumerate(runs) for at in range(len(groups))]
    peaks = []
    for home, start in sorted(places, key=lambda place: -runs[place[0]][place[1]][0].height):
        if taken[home][start]:
            continue
        seed, seed_s = runs[home][start], float(times[home][start])
        # An apex moves with the amount, and a peak far under the tallest may be carry-over.
        reach_s = max(USUAL_WIDTH_S, BASE_WIDTHS * seed[0].width_s)
        least = SMALL * seed[0].height
        side_by_side = like(seed, home, seed_s, 2 * reach_s)
        rivals_s = times[home][[at for at in side_by_side if runs[home][at][0].height >= least]]
        sightings: list[Sighting] = []
        for run, groups in enumerate(runs):
            matches = [
                at
                for at in like(seed, run, seed_s, reach_s)
                if not taken[run][at]
                and abs(times[run][at] - seed_s) <= np.abs(rivals_s - times[run][at]).min()
            ]
            if matches:
                _, at = max((groups[at][0].height, at) for at in matches)
                sightings.append((float(times[run][at]), groups[at]))
                taken[run][at] = True
        full_sized = [one for one in sightings if one[1][0].height >= least]
        peak = described(full_sized, avoid_mz)
        peaks.append(replace(peak, runs=len(sightings), tallest_in=names[home]))
    return sorted(peaks, key=lambda peak: peak.rt_min)


def from_spectrum(record: Compound, height: float, avoid_mz: Collection[int]) -> Detected:
    """A target from a full-scan peak whose base peak has this height.

    Its ions may be chosen anew.
    """
    masses, shares = record.spectrum.binned
    group = [
        IonApex(float(masses[at]), 0.0, height * float(shares[at]), 0.0, 0.0, 0.0, False)
        for at in np.argsort(-shares)
    ]
    peak = described([(0.0, group)], avoid_mz)
    ions = tuple(replace(ion, origin="auto") for ion in peak.target.ions)
    return replace(peak, target=Target(record.name, record.rt_min, record.ri, ions, record))


def described(
    sightings: Sequence[Sighting], avoid_mz: Collection[int], first: float = 0
) -> Detected:
    """The quantifier is `first`, or else the tallest ion that is neither clipped nor to be avoided."""
    columns: dict[float, list[float]] = defaultdict(lambda: [0.0] * len(sightings))
    for row, (_, group) in enumerate(sightings):
        for ion in group:
            columns[ion.mz][row] = ion.height
    clipped = {ion.mz for _, group in sightings for ion in group if ion.clipped}
    heights = {mz: median(column) for mz, column in columns.items() if median(column)} or {
        ion.mz: ion.height for ion in sightings[0][1]
    }
    ranked = sorted(
        heights, key=lambda mz: (mz != first, mz in clipped, nominal(mz) in avoid_mz, -heights[mz])
    )
    quantifier = np.array(columns[ranked[0]])
    ratios = {}
    for mz in ranked[1:]:
        by_run = np.array(columns[mz])[quantifier > 0] / quantifier[quantifier > 0]
        ratio = float(np.median(by_run))
        if (
            ratio >= _WEAKEST_QUALIFIER
            and np.quantile(np.abs(by_run / ratio - 1), STEADY_SHARE) <= SAME_RATIO
        ):
            ratios[mz] = ratio
    usable = (mz for mz in ratios if mz not in clipped and nominal(mz) != nominal(ranked[0]))
    distinct = {nominal(mz): mz for mz in reversed(list(usable))}
    chosen = sorted(
        distinct.values(), key=lambda mz: (abs(mz - ranked[0]) <= _ISOTOPES + 0.5, ranked.index(mz))
    )
    ions = [Ion(mz, intensity=round(100 * ratios[mz], 1)) for mz in chosen[:_MOST_QUALIFIERS]]
    rt_min = round(median(time_s for time_s, _ in sightings) / 60, 3)
    return Detected(
        Target(
            f"m/z {mz_text(ranked[0])} at {rt_min:.2f} min",
            rt_min,
            ions=(Ion(ranked[0], intensity=100.0), *ions),
        ),
        tuple(sorted(heights.items(), key=lambda ion: -ion[1])),
        len(sightings),
        median(group[0].signal_to_noise for _, group in sightings),
    )
