"""TargetSearch's search of apex lists, in three ever narrower retention index windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from msgspec import structs

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum, nominal
from simat_gui.core.model.method.settings import ProfileSettings
from simat_gui.core.model.results.peak import Flag, IonPeak, Peak, Scores
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.profiling.similarity import targetsearch_score
from simat_gui.core.support.arrays import Floats, Ints, known_median

_TOP_MASSES = 15
_FEWEST_PAIRS = 5  # runs needed for a correlation
_FEWEST_MASSES, _SURE_MASSES = 3, 5
_SURE_SCORE, _LEAST_SCORE = 0.7, 0.45
_REDUNDANT_GAP = 500.0  # in Fiehn's RI units; hits nearer than this may be one compound


@dataclass(frozen=True)
class ApexRun:
    """A run's apexes, in order of `place`.

    That is the retention index on Fiehn's scale, or an index or time scaled to match it.
    """

    name: str
    day: str
    place: Floats
    time_s: Floats
    ri: Floats  # NaN if there is no calibration
    mass: Ints
    height: Floats

    def highest(self, masses: Ints, centre: float, reach: float) -> Ints:
        """For each mass, the index of its highest apex in the window; -1 if there is none."""
        first, last = np.searchsorted(self.place, [centre - reach, centre + reach])
        heights = np.where(self.mass[first:last] == masses[:, None], self.height[first:last], 0)
        if not heights.size:
            return np.full(len(masses), -1)
        return np.asarray(np.where(heights.max(axis=1) > 0, first + heights.argmax(axis=1), -1))


def _look(
    runs: Sequence[ApexRun], masses: Ints, centres: Floats, reach: float, *columns: str
) -> list[Floats]:
    """These columns of each mass's highest apex in the window, as [mass, run]; NaN if it has none."""
    found = [run.highest(masses, centre, reach) for run, centre in zip(runs, centres, strict=True)]
    return [
        np.column_stack(
            [
                np.append(getattr(run, column), np.nan)[at]
                for run, at in zip(runs, found, strict=True)
            ]
        )
        for column in columns
    ]


def day_normalised(heights: Floats, days: Sequence[str]) -> Floats:
    """Each mass's heights, over its median of that day."""
    scaled = heights.astype(float)
    for day in set(days):
        of_day = np.array(days) == day
        scaled[:, of_day] /= known_median(heights[:, of_day], axis=1)[:, None]
    return scaled


def _correlation(a: Floats, b: Floats) -> float:
    both = np.isfinite(a + b)
    if both.sum() < _FEWEST_PAIRS or not (np.ptp(a[both]) and np.ptp(b[both])):
        return 0.0
    return float(np.corrcoef(a[both], b[both])[0, 1])


def correlating(normalised: Floats, threshold: float) -> Ints:
    """The largest set of rows that correlate with one row, across the runs.

    With too few runs for a correlation, it is the rows that at least half the runs have.
    """
    if normalised.shape[1] < _FEWEST_PAIRS:
        return np.flatnonzero(np.isfinite(normalised).mean(axis=1) >= 0.5)
    logs = np.log2(normalised)
    linked = np.diag(np.isfinite(logs).any(axis=1))
    for i, j in combinations(range(len(logs)), 2):
        linked[i, j] = linked[j, i] = _correlation(logs[i], logs[j]) > threshold
    return np.flatnonzero(linked[linked.sum(axis=1).argmax()])


def search_compound(
    name: str,
    compound: Compound,
    place: float,
    first_window: float,
    runs: Sequence[ApexRun],
    settings: ProfileSettings,
) -> tuple[Hit, list[Peak], float]:
    """Search the runs for one compound. Returns its hit, its peaks and its observed `place`."""
    all_masses, shares = compound.spectrum.binned
    top = all_masses[np.argsort(-shares, kind="stable")][:_TOP_MASSES]
    selective = np.array([nominal(mz) for mz in compound.selective_mz] or top[:5])
    days, missing = [run.day for run in runs], (Hit(name, compound, "absent"), list[Peak](), np.nan)
    # First window: the median place of the selective masses over all runs.
    (places,) = _look(runs, selective, np.full(len(runs), place), first_window, "place")
    if np.isnan(centre := float(known_median(places))):
        return missing
    # Second window: each run's own place, from the selective masses that correlate.
    places, heights = _look(
        runs, selective, np.full(len(runs), centre), settings.second_window, "place", "height"
    )
    if not len(markers := correlating(day_normalised(heights, days), settings.correlation)):
        return missing
    centres = np.nan_to_num(known_median(places[markers], axis=0), nan=centre)
    # Third window: the heights of all its main masses.
    masses = np.union1d(selective, top)
    places, heights, times, indices = _look(
        runs, masses, centres, settings.third_window, "place", "height", "time_s", "ri"
    )
    normalised = day_normalised(heights, days)
    correlated = correlating(normalised, settings.correlation)
    usual = np.nan_to_num(known_median(heights, axis=1))
    reference = compound.spectrum.at(masses)
    sure = len(correlated) >= _FEWEST_MASSES and len(runs) >= _FEWEST_PAIRS
    score = (
        targetsearch_score(usual[correlated], reference[correlated])
        if sure
        else targetsearch_score(usual, reference)
    )
    if not len(correlated) or (not sure and score < _LEAST_SCORE):
        return missing
    correlated = correlated[np.argsort(-usual[correlated], kind="stable")]
    flags = []
    if len(runs) < _FEWEST_PAIRS:
        flags.append(
            Flag("weak_match", f"Masses can be correlated only over {_FEWEST_PAIRS} runs or more.")
        )
    elif len(correlated) < _SURE_MASSES:
        flags.append(Flag("weak_match", f"Only {len(correlated)} of its masses correlate."))
    if score < _SURE_SCORE:
        flags.append(Flag("weak_match", f"Weak match: {score:.2f}, under {_SURE_SCORE}."))
    rt_s, ri, quantities = (
        known_median(values[correlated], axis=0) for values in (times, indices, normalised)
    )
    usual_min, usual_ri = float(known_median(rt_s)) / 60, float(known_median(ri))
    peaks = []
    for r, run in enumerate(runs):
        ions = tuple(
            IonPeak(float(masses[i]), height=_number(heights[i, r])) for i in correlated[:4]
        )
        peak = Peak(run.name, name, "absent", usual_min, ions)
        if np.isfinite(rt_s[r]):
            peak = structs.replace(
                peak,
                status="review" if flags else "found",
                rt_min=rt_s[r] / 60,
                ri=_number(ri[r]),
                scores=Scores.of_match(score),
                flags=tuple(flags),
            )
        peaks.append(peak)
    spectrum = Spectrum(
        masses[usual > 0].astype(np.float32),
        np.rint(999 * usual[usual > 0] / usual.max()).astype(np.float32),
    )
    hit = Hit(
        name,
        compound,
        "review" if flags else "found",
        usual_min,
        _number(usual_ri),
        score,
        int(np.isfinite(rt_s).sum()),
        spectrum=spectrum,
        masses=tuple(masses[correlated].tolist()),
        quantities=tuple(map(_number, quantities)),
        filled=(False,) * len(runs),
        remark=" ".join(flag.text for flag in flags),
    )
    return hit, peaks, float(known_median(places[correlated]))


def _number(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def without_redundancy(hits: Sequence[Hit], places: Sequence[float], threshold: float) -> list[Hit]:
    """Of hits that are one peak, keep the best, and mark the others as absent and ambiguous.

    Hits are one peak if they are at one place, and share their masses or correlate.
    """
    hits, kept = list(hits), list[int]()
    present = [n for n, hit in enumerate(hits) if hit.status != "absent"]
    for n in sorted(present, key=lambda n: (-len(hits[n].masses) * (hits[n].score or 0), n)):
        logs = np.log2(np.array(hits[n].quantities, dtype=float))
        same = (
            k
            for k in kept
            if abs(places[k] - places[n]) < _REDUNDANT_GAP
            if np.isfinite(logs).sum() < _FEWEST_PAIRS
            or len(set(hits[k].masses) & set(hits[n].masses)) > len(hits[n].masses) / 2
            or _correlation(logs, np.log2(np.array(hits[k].quantities, dtype=float))) > threshold
        )
        if (owner := next(same, None)) is None:
            kept.append(n)
        else:
            hits[owner] = replace(
                hits[owner], ambiguous_with=(*hits[owner].ambiguous_with, hits[n].name)
            )
            hits[n] = Hit(
                hits[n].name, hits[n].compound, "absent", ambiguous_with=(hits[owner].name,)
            )
    return hits
