"""What a method expects of each target. It is worked out once, for all runs."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from simat_gui.core.model.method.reference import Neighbour, Reference
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.method.target import Target
from simat_gui.core.peaks.conventions import SAME_PEAK_WIDTHS, USUAL_WIDTH_S
from simat_gui.core.peaks.measuring.cluster import Cluster
from simat_gui.core.peaks.measuring.ions import Ratios

_ALIKE_SPECTRA = 0.9  # cosine; spectra this alike do not tell two compounds apart


class Expectation(Struct, frozen=True):
    target: Target
    reference: Reference
    mz: tuple[float, ...]
    window_s: float
    stated_ratios: Ratios  # that a peak is checked against, and that the tables show
    tolerances: Ratios
    usual_ratios: Ratios  # as this instrument gives them; None where that is not known
    neighbours: tuple[Neighbour, ...]  # those of the reference, and the isomers
    twins: tuple[str, ...]  # other targets whose references are this very peak
    may_fit: bool
    listed_min: float
    span_s: float = 0.0  # of a target that is a range of time
    cluster: Cluster | None = None


def window_of(target: Target, settings: PeakSettings) -> float:
    return target.window_s or settings.window_s


def listed_ratios(target: Target) -> tuple[float | None, ...]:
    quantifier, *others = target.reference_intensities()
    return tuple(share / quantifier if share and quantifier else None for share in others)


def are_isomers(a: Target, b: Target, apart_s: float, settings: PeakSettings) -> bool:
    """Whether two targets could be mistaken for each other."""
    if a.span_min or b.span_min or abs(apart_s) > window_of(a, settings) + window_of(b, settings):
        return False
    if a.masses[0] == b.masses[0]:
        return True
    if abs(apart_s) < USUAL_WIDTH_S:  # they are two fragments of one compound
        return False
    if a.compound and b.compound:
        return a.compound.spectrum.cosine(b.compound.spectrum) > _ALIKE_SPECTRA
    return a.masses[0] in b.masses and b.masses[0] in a.masses


def expectation(
    target: Target,
    reference: Reference,
    listed_min: float,
    settings: PeakSettings,
    isomers: Sequence[Reference] = (),
    labelled: bool = False,
) -> Expectation:
    """`labelled` is true in a tracer study, where one run's ion ratios say nothing of another's."""
    stated, usual = _ratios(target, reference, settings, labelled)
    share = (target.ratio_tolerance_pct or settings.ratio_tolerance_pct) / 100
    relative = (target.ratio_tolerance_mode or settings.ratio_tolerance_mode) == "relative"
    same_peak_s = SAME_PEAK_WIDTHS * reference.width_s
    named = [
        Neighbour(60 * (other.rt_min - reference.rt_min), other.height, True, other.target)
        for other in isomers
    ]
    unnamed = (
        neighbour
        for neighbour in reference.neighbours
        if all(abs(neighbour.offset_s - other.offset_s) > same_peak_s for other in named)
    )
    return Expectation(
        target,
        reference,
        target.mz,
        window_of(target, settings),
        stated,
        tuple(ratio and share * (ratio if relative else 1) for ratio in stated),
        usual,
        (*unnamed, *(other for other in named if abs(other.offset_s) > same_peak_s)),
        tuple(other.name for other in named if abs(other.offset_s) <= same_peak_s),
        settings.fitted_areas if target.fitted_areas is None else target.fitted_areas,
        listed_min,
        60 * (target.span_min or 0),
    )


def _ratios(
    target: Target, reference: Reference, settings: PeakSettings, labelled: bool
) -> tuple[Ratios, Ratios]:
    """The ratios that a peak is checked against, and those that it is recognised by."""
    listed = listed_ratios(target)
    learned = reference.ratios or (None,) * len(listed)
    best_known = tuple(new or old for new, old in zip(learned, listed, strict=True))
    by_standards = settings.ratio_reference == "standards" or (
        settings.ratio_reference == "automatic" and not labelled
    )
    if reference.source == "standards" and by_standards:
        return best_known, best_known
    # A target that states no ratios may be labelled, and then its ratios differ from run to run.
    if reference.source == "picked" and any(listed):
        return best_known, best_known
    if reference.runs > 1 and not labelled:
        return listed, best_known
    return listed, tuple(old and new for new, old in zip(best_known, listed, strict=True))


def with_owners(expected: Sequence[Expectation]) -> list[Expectation]:
    """Add to each target's twins the co-eluting targets whose ion its quantifier may be."""
    known = sorted((one for one in expected if one.target.compound), key=_time_min)
    found = []
    for one in expected:
        reach_min = SAME_PEAK_WIDTHS * one.reference.width_s / 60
        first = bisect_left(known, _time_min(one) - reach_min, key=_time_min)
        last = bisect_right(known, _time_min(one) + reach_min, key=_time_min)
        owners = [other.target.name for other in known[first:last] if _explains(other, one)]
        found.append(replace(one, twins=tuple(dict.fromkeys([*one.twins, *owners]))))
    return found


def _time_min(expected: Expectation) -> float:
    return expected.reference.rt_min


def _explains(owner: Expectation, other: Expectation) -> bool:
    """Whether the owner's library spectrum accounts for most of another compound's quantifier.

    A standard, or a peak that the user has picked, settles whose peak it is.
    """
    own, others = owner.target.compound, other.target.compound
    if not (own and others) or own.name == others.name or other.reference.source != "runs":
        return False
    measured, shared = (own.spectrum.share(one.mz[0]) for one in (owner, other))
    return measured > 0 and owner.reference.height * shared / measured > other.reference.height / 2


def isomers_of(
    targets: Sequence[Target], listed_min: Mapping[str, float], settings: PeakSettings
) -> dict[str, list[str]]:
    """For each target, the names of those that could be mistaken for it."""
    found: dict[str, list[str]] = {target.name: [] for target in targets}
    ordered = sorted(targets, key=lambda target: listed_min[target.name])
    reach_s = 2 * max((window_of(target, settings) for target in targets), default=0)
    for position, a in enumerate(ordered):
        for b in ordered[position + 1 :]:
            if (apart_s := 60 * (listed_min[b.name] - listed_min[a.name])) > reach_s:
                break
            if are_isomers(a, b, apart_s, settings):
                found[a.name].append(b.name)
                found[b.name].append(a.name)
    return found
