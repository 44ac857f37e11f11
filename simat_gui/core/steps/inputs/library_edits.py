"""Changes to the library. Targets follow the records that they were made from."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from simat_gui.core.design.matching import link_targets
from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.model.library.compound import Compound, Library
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs.reading import with_run_times
from simat_gui.core.support.messages import Report, counted


def add_libraries(
    project: Project, paths: Iterable[str | Path], report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Merge libraries into the project's, and link the targets that they name."""
    compounds = list(project.library.compounds)
    for path in paths:
        read = read_compounds(Path(path), report, with_run_times(hints, project))
        sources = {compound.source for compound in read}
        loaded = {(c.name, c.rt_min, c.ri): c for c in compounds if c.source in sources}
        new = [c for c in read if loaded.get((c.name, c.rt_min, c.ri)) != c]
        if len(new) < len(read):
            report.warn(f"{path}: {counted(len(read) - len(new), 'record')} already loaded.")
        compounds += new
    return _with_library(project, compounds, report)


def add_compounds(project: Project, compounds: Sequence[Compound], report: Report) -> Project:
    return _with_library(project, [*project.library.compounds, *compounds], report)


def _with_library(project: Project, compounds: list[Compound], report: Report) -> Project:
    if len(compounds) == len(project.library.compounds):
        return project
    library = Library(tuple(compounds))
    report.progress(0, 0, "Indexing the library")
    _ = library.columns  # index it now, so that the first ranking of ions does not wait
    targets = link_targets(project.targets, library, report.notes)
    return replace(project, library=library).with_method(targets=targets)


def replace_compound(project: Project, old: Compound, new: Compound) -> Project:
    """Replace a record. Its targets take the new RT and RI, unless they had their own."""

    def followed(target: Target) -> Target:
        if target.compound != old:
            return target
        rt_min = new.rt_min if target.rt_min == old.rt_min else target.rt_min
        return replace(
            target, compound=new, rt_min=rt_min, ri=new.ri if target.ri == old.ri else target.ri
        )

    library = Library(tuple(new if c is old else c for c in project.library.compounds))
    return replace(project, library=library).with_method(
        targets=tuple(map(followed, project.targets))
    )


def remove_compounds(project: Project, compounds: Collection[Compound]) -> Project:
    """A target keeps its own copy of a deleted record."""
    gone = set(map(id, compounds))
    kept = tuple(compound for compound in project.library.compounds if id(compound) not in gone)
    return replace(project, library=Library(kept))
