"""What is done with a profile: editing its peaks, and turning its hits into targets."""

from collections.abc import Callable, Collection
from dataclasses import replace
from statistics import median

from simat_gui.core.model.library.compound import Compound, Library
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.profile import Hit, overall_status
from simat_gui.core.steps.method.designing import fill_ions
from simat_gui.core.support.messages import Report


def edit_profile(project: Project, edit: Callable[[Project], Project]) -> Project:
    """Apply an edit that is written for a batch's peaks to the profile's peaks."""
    batch = project.profile_batch
    if (edited := edit(batch)) is batch or project.profile is None:
        return project
    return replace(
        project,
        profile=replace(
            project.profile,
            manual_peaks=edited.batch.manual_peaks,
            comments=edited.batch.comments,
            outdated_decisions=edited.batch.outdated_decisions,
        ),
    )


def curated_hits(project: Project) -> list[Hit]:
    """The hits, with what manual edits of their peaks have changed."""
    if (found := project.profile) is None:
        return []
    results, edited = project.profile_batch.curated, {peak.target for peak in found.manual_peaks}
    hits = list(found.hits)
    for n, hit in enumerate(hits):
        if results is not None and hit.name in edited and (peaks := results.of_target(hit.name)):
            present = [peak for peak in peaks if peak.rt_min]
            by_hand = [p.manual and (p.area is not None or p.rt_min is None) for p in peaks]
            hits[n] = replace(
                hit,
                status=overall_status(present),
                rt_min=median(peak.rt_min or 0.0 for peak in present) if present else None,
                runs_found=len(present),
                quantities=tuple(
                    peak.area if is_edited else quantity
                    for peak, is_edited, quantity in zip(
                        peaks, by_hand, hit.quantities, strict=True
                    )
                ),
                filled=tuple(
                    was_filled and not is_edited
                    for was_filled, is_edited in zip(hit.filled, by_hand, strict=True)
                ),
            )
    return hits


def observed_compounds(project: Project) -> list[Compound]:
    """Each hit that is present, as a record with its observed time and spectrum."""
    comment = "as measured by profiling"
    if project.simulated:
        comment = f"SIMULATED; {comment}"
    return [
        Compound(
            hit.name,
            hit.spectrum,
            round(hit.rt_min, 3),
            hit.ri and round(hit.ri, 1),
            hit.compound.cas if hit.compound else "",
            comment=comment,
            source="profile",
        )
        for hit in curated_hits(project)
        if hit.spectrum is not None and hit.rt_min
    ]


def add_hits_to_targets(project: Project, names: Collection[str], report: Report) -> Project:
    """Add these hits as targets. An existing target takes the observed time and spectrum."""
    targets = {target.name: target for target in project.targets}
    for record in observed_compounds(project):
        if record.name in names:
            old = targets.get(record.name, Target(record.name))
            targets[record.name] = replace(old, rt_min=record.rt_min, ri=record.ri, compound=record)
    return fill_ions(project.with_method(targets=tuple(targets.values())), report)


def use_as_background(project: Project) -> Project:
    return project.with_batch(background_library=Library(tuple(observed_compounds(project))))
