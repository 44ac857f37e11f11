"""After peaks were measured again, keep the manual decisions whose peaks have not changed.

The other decisions become outdated, and their peaks go back to the review queue.
"""

from msgspec import structs

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Cell, Flag, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.peaks import manual
from simat_gui.core.steps.batch.curation import relabelled
from simat_gui.core.support.messages import InputError

_SAME_AREA = 0.005  # relative; less does not show in three significant figures
_SAME_PLACE_S = 1.0  # or half the peak's width, if that is more


def carry_over_decisions(project: Project, before: Results | None) -> Project:
    """`before` has the automatic peaks that the decisions were made on."""
    batch, results = project.batch, project.results
    if results is None:
        return project
    outdated = dict(batch.outdated_decisions)

    def old_and_new(cell: Cell) -> tuple[Peak, Peak] | None:
        """None if the peak was not measured again."""
        old, fresh = before.peak(*cell) if before else None, results.peak(*cell)
        if fresh is None or cell[0] in results.unreachable:
            return None
        return old or fresh, fresh

    edits = []
    for edit in batch.manual_peaks:
        pair = old_and_new(edit.cell)
        if (kept := _carried_over(project, edit, *pair) if pair else edit) is not None:
            edits.append(kept)
        else:
            outdated[edit.cell] = _sentence(_what_it_was(edit), edit.reason)

    def still_holding(what: str, reasons: dict[Cell, str]) -> dict[Cell, str]:
        """The decisions whose peaks are unchanged. The others are recorded as outdated."""
        holding = {}
        for cell, reason in reasons.items():
            pair = old_and_new(cell)
            if pair is None or _is_the_same_peak(*pair):
                holding[cell] = reason
            else:
                outdated[cell] = _sentence(what, reason)
        return holding

    reasons = dict.fromkeys(batch.excluded_points, "") | dict(batch.exclusion_reasons)
    excluded = still_holding("left out of the curve", reasons)
    chosen = still_holding("chosen for the report", dict(batch.chosen_injections))
    return project.with_batch(
        manual_peaks=tuple(edits),
        excluded_points=tuple(excluded),
        exclusion_reasons=tuple((cell, reason) for cell, reason in excluded.items() if reason),
        chosen_injections=tuple(chosen.items()),
        outdated_decisions=tuple(outdated.items()),
    )


def _sentence(what: str, reason: str) -> str:
    why = f" ({reason})" if reason else ""
    return f"This was {what}{why}, but the peak has changed since. Please decide again."


def _what_it_was(edit: Peak) -> str:
    if edit.area is None or edit.start_min is None:
        return "marked absent" if edit.edit == "marked absent" else "accepted as absent"
    bounds = f"from {edit.start_min:.3f} to {edit.end_min:.3f} min"
    return f"{edit.edit} {bounds} on m/z {edit.ions[0].mz:g}, with an area of {edit.area:,.0f}"


def _is_in_the_same_place(old: Peak, fresh: Peak) -> bool:
    tolerance_min = max(_SAME_PLACE_S, (old.width_s or 0) / 2) / 60
    if old.rt_min is None or fresh.rt_min is None:
        is_alike = old.rt_min is fresh.rt_min and old.status == fresh.status
        return is_alike and abs(old.expected_rt_min - fresh.expected_rt_min) <= tolerance_min
    return abs(old.rt_min - fresh.rt_min) <= tolerance_min


def _is_the_same_peak(old: Peak, fresh: Peak) -> bool:
    return old.ions[0].mz == fresh.ions[0].mz and _is_in_the_same_place(old, fresh)


def _carried_over(project: Project, edit: Peak, old: Peak, fresh: Peak) -> Peak | None:
    """The decision as it applies to the fresh peak; None if it does not."""
    if edit.edit == "accepted":
        # The user accepted this area with these flags. Another area or a new flag needs a new look.
        has_same_area = abs((fresh.area or 0) - (edit.area or 0)) <= _SAME_AREA * (edit.area or 0)
        new_flags = {flag.code for flag in fresh.flags} - {flag.code for flag in edit.flags}
        if _is_the_same_peak(edit, fresh) and has_same_area and not new_flags:
            return structs.replace(manual.accepted(fresh), reason=edit.reason)
        return None
    if edit.start_min is None or edit.end_min is None:  # marked absent
        is_alike = _is_the_same_peak(old, fresh)
        return structs.replace(manual.absent(fresh), reason=edit.reason) if is_alike else None
    # The bounds were drawn by hand. They hold if the automatic peak is now inside them, or has not
    # moved.
    now_agrees = fresh.rt_min is not None and edit.start_min < fresh.rt_min < edit.end_min
    if not (now_agrees or _is_in_the_same_place(old, fresh)):
        return None
    if [ion.mz for ion in fresh.ions] != [ion.mz for ion in edit.ions]:
        renewed = _on_new_ions(edit, fresh, project.settings.peaks)
        return renewed and structs.replace(relabelled(project, renewed), reason=edit.reason)
    # The tracer's purity or the formula may have changed.
    return relabelled(project, edit, edit) if edit.is_cluster else edit


def _on_new_ions(edit: Peak, fresh: Peak, settings: PeakSettings) -> Peak | None:
    """Integrate the target's present ions between the bounds that were drawn by hand."""
    is_traced = edit.is_cluster or fresh.is_cluster
    has_same_quantifier = edit.ions[0].mz == fresh.ions[0].mz and not is_traced
    levels = edit.ions[0].baseline if has_same_quantifier else None
    try:
        bounds = manual.Bounds(edit.start_min or 0.0, edit.end_min or 0.0, *(levels or ()))
        peak = manual.integrated(manual.absent(fresh), bounds, settings)
    except InputError:
        return None
    if levels:  # keep the quantifier's area as drawn, and refer the new ratios to it
        scale = (peak.area or 1) / (edit.area or 1)
        others = (
            structs.replace(ion, ratio=ion.ratio and ion.ratio * scale) for ion in peak.ions[1:]
        )
        return structs.replace(
            edit, ions=(edit.ions[0], *others), trace=peak.trace, scores=peak.scores
        )
    text = "The target's ions changed after this peak was edited by hand; its bounds were kept."
    flags = (
        *(flag for flag in peak.flags if flag.code != "ions_changed"),
        Flag("ions_changed", text),
    )
    return structs.replace(peak, status="review", flags=flags)
