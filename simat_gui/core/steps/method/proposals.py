"""Changes to the method that a batch suggests: better quantifiers, observed times and ratios."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal

from simat_gui.core.design.choice import promote
from simat_gui.core.design.method import move_borders
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.peaks.measuring.ratio_checks import cleaner_ion_words
from simat_gui.core.quantitation.ion_response import better_quantifier, ion_responses
from simat_gui.core.steps.inputs.target_edits import replace_target

_WORTH_MOVING_S = 1.0
_WORTH_RESTATING = 0.1


@dataclass(frozen=True)
class Proposal:
    target: str
    kind: Literal["quantifier", "time", "ratios"]
    now: str
    proposed: str
    reason: str
    values: tuple[float, ...]  # the m/z; the time; or m/z and ratio by turns


def proposals(project: Project) -> list[Proposal]:
    results = project.curated
    if results is None:
        return []
    listed = {time.target: time.listed_min for time in results.times}
    found: list[Proposal] = []
    for target in project.targets:
        peaks = [
            p
            for p in results.of_target(target.name)
            if p.is_cluster or tuple(i.mz for i in p.ions) == target.mz
        ]
        measured = [peak for peak in peaks if peak.area is not None]
        if measured and measured[0].is_cluster:
            found += _time(target, target.rt_min or listed.get(target.name), measured)
        elif measured:
            found += _quantifier(project, target, measured)
            found += _time(target, target.rt_min or listed.get(target.name), measured)
            found += _ratios(target, [peak for peak in measured if peak.status == "found"])
    return found


def _quantifier(project: Project, target: Target, peaks: list[Peak]) -> Iterator[Proposal]:
    spoiled = [p for p in peaks if any(flag.code == "quantifier_interfered" for flag in p.flags)]
    # Count the ions that the flags themselves name, so that proposal and flag agree.
    votes = Counter(
        ion.mz
        for peak in spoiled
        for ion in peak.ions[1:]
        if any(cleaner_ion_words(ion.mz) in flag.text for flag in peak.flags)
    )
    clipped = sum(any(flag.code == "clipped" for flag in peak.flags) for peak in peaks)
    weaker = [
        ion for ion in peaks[0].ions[1:] if ion.expected_ratio and 0.05 < ion.expected_ratio < 0.7
    ]
    if mz := better_quantifier(ion_responses(project, target.name)):
        reason = "The quantifier flattens at low levels because of background; this ion does not."
    elif votes and len(spoiled) >= 0.1 * len(peaks):
        mz, reason = (
            votes.most_common(1)[0][0],
            f"Interfered in {len(spoiled)} of {len(peaks)} runs.",
        )
    elif weaker and clipped >= 0.1 * len(peaks):
        mz, reason = weaker[0].mz, f"Clipped in {clipped} of {len(peaks)} runs; this ion is weaker."
    else:
        return
    yield Proposal(
        target.name,
        "quantifier",
        f"m/z {mz_text(target.mz[0])}",
        f"m/z {mz_text(mz)}",
        reason,
        (mz,),
    )


def _time(target: Target, listed_min: float | None, peaks: list[Peak]) -> Iterator[Proposal]:
    """Propose the median time of the found peaks. Doubtful peaks must not set the method's time."""
    sure = [peak.rt_min or 0.0 for peak in peaks if peak.status == "found"]
    if 2 * len(sure) < len(peaks):
        return
    observed = round(median(sure), 3)
    if listed_min and abs(observed - listed_min) * 60 >= _WORTH_MOVING_S:
        reason = f"Median of {len(sure)} found: {60 * (observed - listed_min):+.1f} s."
        yield Proposal(
            target.name, "time", f"{listed_min:.3f} min", f"{observed:.3f} min", reason, (observed,)
        )


def _ratios(target: Target, peaks: list[Peak]) -> Iterator[Proposal]:
    """Propose the ratios of the stronger half of the peaks, where interference matters least."""
    strong = sorted(peaks, key=lambda peak: -(peak.area or 0))[: max(len(peaks) // 2, 3)]
    columns = [[p.ions[i].ratio or 0.0 for p in strong] for i in range(len(target.ions))]
    if len(strong) < 3 or len(columns) < 2 or not all(map(all, columns)):
        return
    seen = [median(column) for column in columns]
    if any(
        median(abs(r / mid - 1) for r in column) > 0.1
        for column, mid in zip(columns, seen, strict=True)
    ):
        return
    shares = target.reference_intensities()
    listed = [share / shares[0] if share and shares[0] else None for share in shares]
    changed = [
        (mz, was, now)
        for mz, was, now in zip(target.mz[1:], listed[1:], seen[1:], strict=True)
        if not was or abs(now / was - 1) > _WORTH_RESTATING
    ]
    if changed:
        old = ", ".join(_ratio_in_words(mz, was) for mz, was, _ in changed)
        new = ", ".join(_ratio_in_words(mz, now) for mz, _, now in changed)
        values = tuple(value for pair in zip(target.mz, seen, strict=True) for value in pair)
        yield Proposal(
            target.name, "ratios", old, new, f"Median of the {len(strong)} largest peaks.", values
        )


def _ratio_in_words(mz: float, ratio: float | None) -> str:
    """Two significant digits at the least, so that a change of a tenth always shows.

    >>> _ratio_in_words(218.1, 0.0534), _ratio_in_words(218.1, 7.14)
    ('218.1 at 5.3 %', '218.1 at 714 %')
    """
    if not ratio:
        return f"{mz_text(mz)} unknown"
    decimals = max(1 - math.floor(math.log10(100 * ratio)), 0)
    return f"{mz_text(mz)} at {100 * ratio:.{decimals}f} %"


def accept_proposals(project: Project, accepted: Iterable[Proposal]) -> Project:
    for proposal in accepted:
        if (target := project.target(proposal.target)) is None:
            continue
        if proposal.kind == "quantifier":
            target = promote(target, nominal(proposal.values[0]))
        elif proposal.kind == "time":
            target = replace(target, rt_min=proposal.values[0])
        else:
            ratios = dict(zip(proposal.values[::2], proposal.values[1::2], strict=True))
            target = replace(
                target, ions=tuple(replace(i, intensity=ratios.get(i.mz)) for i in target.ions)
            )
        project = replace_target(project, proposal.target, target)
    return move_borders(project)  # the table is laid out anew for the new times
