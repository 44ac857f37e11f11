"""From a target's place to its reference: shape, ratios, neighbours and the spread of its time."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from simat_gui.core.model.method.reference import Neighbour, Reference
from simat_gui.core.peaks.conventions import (
    CARRY_OVER,
    CLEAR,
    FAINT,
    FEWEST_AGREEING,
    SAME_PEAK_WIDTHS,
    SHOWS_SHAPE,
    SMALL,
    STEADY_SHARE,
)
from simat_gui.core.peaks.learning.places import Place, RunView
from simat_gui.core.peaks.learning.sightings import MOST_PEAKS, Sighting, View
from simat_gui.core.peaks.measuring import ions
from simat_gui.core.peaks.measuring.expectation import Expectation
from simat_gui.core.peaks.measuring.identify import Due, Identity, identify, lateness_s
from simat_gui.core.peaks.shapes import tail_of, unit_shape

Members = Sequence[tuple[RunView, Sighting]]

_PRECISE_RATIO = 0.1  # relative error; a ratio that is less sure teaches nothing
# As a share of the reference's height. A larger peak is taken for the target with a bad qualifier.
_SMALL_STRANGER = 0.3
_EMPTIEST_SHARE = 0.1  # of the runs: these show what is there without the target


def good_examples(place: Place, stated: ions.Ratios) -> Members:
    """The peaks to learn from: the standards', or else the better half without carry-over."""
    members = [m for m in place.members if not ions.missing_ions(m[1].qualifiers, stated)]
    members = members or list(place.members)
    standards = [
        (run, sighting)
        for run, sighting in members
        if run.type == "standard" and sighting.peak.height > CLEAR * run.view.noise
    ]
    if standards:
        return standards
    tallest = max(sighting.peak.height for _, sighting in members)
    members = [m for m in members if m[1].peak.height >= CARRY_OVER * tallest]
    return members[: max(len(members) // 2, FEWEST_AGREEING)]


def first_reference(target: str, examples: Members) -> Reference:
    """A reference from the examples alone, as yet without neighbours or spread."""
    strong = [s for run, s in examples if s.peak.height > SHOWS_SHAPE * run.view.noise]
    shaped = (
        [s for s in strong if s.resolved] or strong or [s for _, s in examples[:FEWEST_AGREEING]]
    )
    tail = tail_of(1.0, median(sighting.asymmetry for sighting in shaped))
    fullness = [sighting.fullness for sighting in shaped if sighting.fullness]
    of_standards = all(run.type == "standard" for run, _ in examples)
    # A standard's peak is surely the target, so its ratios may vary more, as they do with amount.
    spread = ions.CONFIRMING if of_standards else ions.SAME_RATIO
    columns = zip(*(s.qualifiers for _, s in examples if not s.shoulder), strict=True)
    ratios = [_steady_ratios(column, spread) for column in columns]
    return Reference(
        target,
        "standards" if of_standards else "runs",
        median(sighting.peak.rt_s - run.drift_s for run, sighting in examples) / 60,
        median(sighting.width_s for sighting in shaped),
        tail,
        height=median(sighting.peak.height for _, sighting in examples),
        ratios=tuple(median(seen) if seen else None for seen in ratios),
        least_ratios=tuple(min(seen, default=None) for seen in ratios) if of_standards else (),
        area_over_shape=median(fullness) / unit_shape(tail).area if fullness else 1.0,
        runs=len(examples),
    )


def _steady_ratios(examples: Sequence[ions.Qualifier | None], spread: float) -> list[float]:
    """One qualifier's precise ratios within `spread` of their median. Empty unless most are."""
    ratios = [
        q.ratio for q in examples if q and not q.clipped and q.error < _PRECISE_RATIO * q.ratio
    ]
    usual = median(ratios or [0.0])
    near = [ratio for ratio in ratios if abs(ratio - usual) <= spread * usual]
    return near if len(near) >= STEADY_SHARE * len(ratios) else []


def with_neighbours(reference: Reference, place: Place, expected: Expectation) -> Reference:
    """Add the neighbours: the peaks that appear beside the target in the same run."""
    furthest_s = expected.window_s + reference.width_s
    seen = []
    for run, target in place.members:
        if not _is_good(target, reference, expected):
            continue
        for other in run.view.sightings:
            offset_s = other.peak.rt_s - target.peak.rt_s
            if other is not target and reference.width_s < abs(offset_s) <= furthest_s:
                seen.append((offset_s, other))
    seen.sort(key=lambda entry: -entry[1].peak.height)
    neighbours: list[Neighbour] = []
    while seen and len(neighbours) < MOST_PEAKS:
        reach_s = SAME_PEAK_WIDTHS * max(seen[0][1].width_s, reference.width_s)
        same = [entry for entry in seen if abs(entry[0] - seen[0][0]) <= reach_s]
        seen = [entry for entry in seen if abs(entry[0] - seen[0][0]) > reach_s]
        likeness = [ions.ion_evidence(other.qualifiers, expected.usual_ratios) for _, other in same]
        neighbours.append(
            Neighbour(
                median(offset_s for offset_s, _ in same),
                median(other.peak.height for _, other in same),
                alike=max(likeness) >= 0,
            )
        )
    return replace(reference, neighbours=tuple(sorted(neighbours, key=lambda n: n.offset_s)))


def _is_good(sighting: Sighting, reference: Reference, expected: Expectation) -> bool:
    ruled_out = ions.missing_ions(sighting.qualifiers, expected.usual_ratios)
    return sighting.peak.height >= SMALL * reference.height and not ruled_out


def _identified(near: list[Sighting], view: View, expected: Expectation, due: Due) -> Identity:
    qualifiers = {sighting.peak.apex: sighting.qualifiers for sighting in near}
    peaks = [sighting.peak for sighting in near]
    return identify(peaks, view, lambda peak: qualifiers[peak.apex], expected, due)


def with_spread(
    reference: Reference, runs: Sequence[RunView], expected: Expectation, tolerance_s: float
) -> Reference:
    """Identify the target in every run, and note the range of its times and its background."""
    late_s, heights = [], []
    for run in runs:
        view, due_s = run.view, 60 * reference.rt_min + run.drift_s
        if not view.span_s[0] < due_s < view.span_s[1]:
            continue
        near = [s for s in view.sightings if abs(s.peak.rt_s - due_s) <= expected.window_s]
        identity = _identified(near, view, expected, Due(due_s, run.doubt_s, tolerance_s))
        found = next((sighting for sighting in near if sighting.peak is identity.peak), None)
        if (
            found
            and not (identity.second or identity.could_be)
            and (run.type == "standard" or _is_good(found, reference, expected))
        ):
            late_s.append(lateness_s(found.peak, due_s, reference.width_s, view.interval_s))
        here = [s for s in near if abs(s.peak.rt_s - due_s) < reference.width_s]
        if tallest := max(here, key=lambda sighting: sighting.peak.height, default=None):
            confirming = ions.confirming(tallest.qualifiers, expected.usual_ratios)
            foreign = 2 * confirming < sum(map(bool, expected.stated_ratios))
            heights.append((tallest.peak.height, foreign))
        else:
            heights.append((FAINT * view.noise, False))
    # Leave out the extremes, so that one stray run does not widen the usual range.
    usual_s = sorted(off_s for off_s in late_s if abs(off_s) <= tolerance_s)
    usual_s = usual_s[1:-1] if len(usual_s) > FEWEST_AGREEING else usual_s
    middle_s = median(usual_s) if usual_s and reference.source == "runs" else 0.0
    usual_s = [off_s - middle_s for off_s in usual_s]
    emptiest = sorted(heights)[: int(_EMPTIEST_SHARE * len(heights)) + 1]
    background = emptiest[-1][0] if len(heights) >= FEWEST_AGREEING else None
    foreign = 2 * sum(foreign for _, foreign in emptiest) > len(emptiest)
    small = background is not None and background < _SMALL_STRANGER * reference.height
    return replace(
        reference,
        rt_min=reference.rt_min + middle_s / 60,
        early_s=max(-min(usual_s, default=0.0), 0.0),
        late_s=max(max(usual_s, default=0.0), 0.0),
        background=background,
        stranger=(background or 0.0) if foreign and small else 0.0,
        runs=max(len(late_s), 1),
    )
