"""The user's decisions about a batch, and the reasons that a regulation requires for them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from msgspec import structs

from simat_gui.core.model.batch import RemovedRun
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.runs.sample import first_injections
from simat_gui.core.steps.inputs.run_edits import remove_runs
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.support.messages import InputError

DecisionKind = Literal[
    "accepted",
    "re-integrated",
    "marked absent",
    "left out of the curve",
    "chosen for the report",
    "removed from the batch",
]
USUAL_REASONS: dict[DecisionKind, tuple[str, ...]] = {
    "accepted": (
        "The peak is the target, and is integrated correctly",
        "The doubt does not affect the result",
    ),
    "re-integrated": (
        "The baseline was wrong",
        "The wrong peak was taken",
        "A neighbour was included",
        "A part of the peak was missed",
    ),
    "marked absent": (
        "The ion ratios are not the target's",
        "The retention time is not the target's",
        "The signal is noise",
    ),
    "left out of the curve": (
        "The injection failed",
        "The standard was made up wrongly",
        "The range was narrowed",
        "The standard is outside its limit",
    ),
    "chosen for the report": (
        "The other injection has an interference",
        "It is nearer to the middle of the range",
    ),
    "removed from the batch": (
        "It belongs to another batch",
        "The wrong vial was injected",
        "The file is a copy",
    ),
}


@dataclass(frozen=True)
class Decision:
    kind: DecisionKind
    cell: Cell
    reason: str
    area: float | None = None  # the area that was accepted or integrated by hand


def decisions(project: Project) -> list[Decision]:
    batch, reasons = project.batch, dict(project.batch.exclusion_reasons)
    return [
        *(Decision(p.edit, p.cell, p.reason, p.area) for p in batch.manual_peaks if p.edit),
        *(Decision("left out of the curve", c, reasons.get(c, "")) for c in batch.excluded_points),
        *(Decision("chosen for the report", c, reason) for c, reason in batch.chosen_injections),
        *(
            Decision("removed from the batch", (name, ""), one.reason)
            for name, one in batch.still_removed.items()
        ),
    ]


def without_a_reason(project: Project) -> list[Decision]:
    """The decisions that still need a reason. Only a regulation requires reasons."""
    if not project.method.is_regulated:
        return []
    return [decision for decision in decisions(project) if not decision.reason]


def with_reason(project: Project, which: Collection[Decision], reason: str) -> Project:
    if not (reason := reason.strip()):
        raise InputError("Reason", "it must not be empty")
    batch = project.batch
    excluded = [one.cell for one in which if one.kind == "left out of the curve"]
    chosen = {one.cell for one in which if one.kind == "chosen for the report"}
    edits = {(one.kind, one.cell) for one in which}

    def explained(peak: Peak) -> Peak:
        return structs.replace(peak, reason=reason) if (peak.edit, peak.cell) in edits else peak

    return project.with_batch(
        manual_peaks=tuple(map(explained, batch.manual_peaks)),
        exclusion_reasons=tuple(
            (dict(batch.exclusion_reasons) | dict.fromkeys(excluded, reason)).items()
        ),
        chosen_injections=tuple(
            (c, reason if c in chosen else old) for c, old in batch.chosen_injections
        ),
        removed_runs=tuple(
            replace(one, reason=reason)
            if ("removed from the batch", (one.name, "")) in edits
            else one
            for one in batch.removed_runs
        ),
    )


def remove_by_hand(project: Project, names: Collection[str]) -> Project:
    """Remove runs. Those that were measured stay on record, because they may have failed a check."""
    measured = set(project.results.runs if project.results else ()).intersection(names)
    removed = (
        RemovedRun(run.name, replace(project.samples[run.name], injected_at=run.injected))
        for run in project.runs
        if run.name in measured
    )
    on_record = (*project.batch.still_removed.values(), *removed)
    left = remove_runs(project, names)
    # With no run left, the project starts a new batch.
    return left.with_batch(removed_runs=on_record if left.runs else ())


def mark_as_repeat(
    project: Project, run: str, earlier: str, dilution: float, prepared_again: bool = False
) -> Project:
    """Mark a run as another injection of an earlier run's sample, whose description it takes."""
    runs = {entry.name: entry.sample for entry in project.runs}
    if run == earlier or not {run, earlier} <= runs.keys():
        raise InputError(run, "it can only repeat another run of the project")
    this, first = runs[run], first_injections(runs).get(earlier, earlier)
    if run == first:
        raise InputError(run, f"{earlier} is already a repeat of it")
    sample = replace(
        runs[earlier],
        repeat_of=earlier,
        dilution=dilution,
        prepared_again=prepared_again,
        order=this.order,
        day=this.day,
        timed=this.timed,
        injected_at=this.injected_at,
        batch=this.batch or runs[earlier].batch,
        proposed=False,
        unread=tuple(one for one in runs[earlier].unread if not one[0].endswith("dilution")),
    )
    return set_samples(project, {run: sample})


def choose_injection(project: Project, cell: Cell) -> Project:
    """Report a sample's target from this injection. If it is chosen already, undo the choice."""
    run, target = cell
    firsts = first_injections(project.samples)
    first = firsts.get(run, run)
    injections = {first, *(other for other, its_first in firsts.items() if its_first == first)}
    if len(injections) < 2 or project.samples[run].type != "sample":
        raise InputError(run, "it is not one of several injections of a sample")
    was = project.batch.chosen_injections
    others = tuple((c, reason) for c, reason in was if not (c[0] in injections and c[1] == target))
    return project.with_batch(
        chosen_injections=others if cell in dict(was) else (*others, (cell, "")),
        outdated_decisions=tuple(one for one in project.batch.outdated_decisions if one[0] != cell),
    )
