"""What is done with a profile: curation, the way back to design, classes, and export."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from simat_gui.core.formats import profile_tables, result_tables
from simat_gui.core.formats.class_tables import read_classes
from simat_gui.core.formats.msl import write_library
from simat_gui.core.formats.table_writer import write_csv
from simat_gui.core.model.library import Compound, Library, name_key
from simat_gui.core.model.messages import InputError, Report, counted, listed
from simat_gui.core.model.profile import Hit
from simat_gui.core.model.project import Project
from simat_gui.core.model.target import Target
from simat_gui.core.session.design_exports import mark_simulated
from simat_gui.core.session.designing import fill_ions
from simat_gui.resource_files import resource

if TYPE_CHECKING:
    from simat_gui.core.profiling.simca import Simca

_STEREO = re.compile(r"(?i)^(?:(?:dl|d|l|n|\([+-]+\))-)+")


def edit_profile(project: Project, edit: Callable[[Project], Project]) -> Project:
    batch = project.profile_batch
    if (edited := edit(batch)) is batch or project.profile is None:
        return project
    return replace(
        project,
        profile=replace(
            project.profile, manual_peaks=edited.manual_peaks, comments=edited.comments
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
            sure = 2 * sum(peak.status == "found" for peak in present) >= len(present)
            own = [p.manual and (p.area is not None or p.rt_min is None) for p in peaks]
            hits[n] = replace(
                hit,
                status=("found" if sure else "review") if present else "absent",
                rt_min=median(peak.rt_min or 0.0 for peak in present) if present else None,
                runs_found=len(present),
                quantities=tuple(
                    p.area if o else q for p, o, q in zip(peaks, own, hit.quantities, strict=True)
                ),
                filled=tuple(was and not o for was, o in zip(hit.filled, own, strict=True)),
            )
    return hits


def observed_compounds(project: Project) -> list[Compound]:
    """Each hit that is present, as a record with its observed time and spectrum."""
    comment = "SIMULATED; " * project.simulated + "as measured by profiling"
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
    """A target that is there already takes the observed time and spectrum, and keeps its ions."""
    targets = {target.name: target for target in project.targets}
    for record in observed_compounds(project):
        if record.name in names:
            old = targets.get(record.name, Target(record.name))
            targets[record.name] = replace(old, rt_min=record.rt_min, ri=record.ri, compound=record)
    return fill_ions(replace(project, targets=tuple(targets.values())), report)


def use_as_background(project: Project) -> Project:
    return replace(project, background_library=Library(tuple(observed_compounds(project))))


def train_classes(library: Sequence[Compound], table: Path | None, report: Report) -> "Simca":
    """Train on the records that a class table names; with no table, on those of the paper's Table 1."""
    from simat_gui.core.profiling.simca import train  # scipy is slow to import

    def key(text: str) -> str:
        return name_key(_STEREO.sub("", text))

    exact = {label: c for c in reversed(library) for label in (c.name, c.accession) if label}
    loose = {
        key(label): c for c in reversed(library) for label in (*c.synonyms, c.cas, c.name) if label
    }
    members, missing = {}, []
    for labels, name in read_classes(table or resource("simca_classes.csv"), report.notes):
        found = [exact.get(label) for label in labels] + [loose.get(key(label)) for label in labels]
        if record := next(filter(None, found), None):
            members[id(record)] = record.spectrum, name
        else:
            missing.append(labels[0])
    if missing:
        report.warn(
            f"{counted(len(missing), 'training compound')} not in the library: {listed(missing)}."
        )
    try:
        return train(
            [spectrum for spectrum, _ in members.values()], [name for _, name in members.values()]
        )
    except InputError as error:
        raise InputError(table or "The library", error.cause) from error


def export_profile(project: Project, folder: str | Path) -> None:
    """Write profile.csv, the matrices, the peaks, and the measured spectra as MSP."""
    if project.profile is None:
        raise InputError("Profile", "there is none yet")
    folder, hits, results = Path(folder), curated_hits(project), project.profile_batch.curated
    runs = [name for name, _ in project.profile.runs]
    write_csv(
        folder / "profile.csv", profile_tables.hits_table([hit for hit in hits if hit.compound])
    )
    write_csv(
        folder / "unknowns.csv",
        profile_tables.hits_table([hit for hit in hits if not hit.compound]),
    )
    for name, table in profile_tables.matrices(hits, runs, results).items():
        write_csv(folder / f"{name}.csv", table)
    if results is not None:
        write_csv(folder / "profile_peaks.csv", result_tables.peaks_table(results))
    write_library(folder / "spectra.msp", observed_compounds(project))
    mark_simulated(project, folder)
