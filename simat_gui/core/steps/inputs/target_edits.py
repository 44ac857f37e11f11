"""Changes to the target list."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from simat_gui.core.design.matching import link_targets, with_compound
from simat_gui.core.design.method import keep_table
from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.tables.target_lists import (
    MAX_TARGETS,
    parse_pasted_targets,
    read_targets,
    target_of,
)
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import identity, with_new_names
from simat_gui.core.steps.inputs import reading
from simat_gui.core.support.fingerprints import without
from simat_gui.core.support.messages import InputError, Report, listed

# When a target is listed again, an empty cell does not clear these, and a note says so.
_OF_RESULTS = "internal_standard", "spiked", "reporting_limit", "sums", "curve_of"


def add_targets(
    project: Project, path: str | Path, report: Report, hints: Hints = NO_HINTS
) -> Project:
    """Add a target list. Names that the library lacks are kept, to be matched later."""
    hints = reading.with_memory(reading.with_run_times(hints, project), project)
    targets = read_targets(Path(path), report.notes, hints)
    project = reading.with_column_log(project, hints, path, reading.TARGET_LIST)
    counts = Counter(target.name for target in targets)
    known = {name for name, count in counts.items() if count == 1 and project.target(name)}
    return _extended(project, targets, report, known)


def paste_targets(project: Project, text: str, report: Report) -> Project:
    return _extended(project, parse_pasted_targets(text, report.notes), report)


def add_from_library(project: Project, compounds: Sequence[Compound], report: Report) -> Project:
    return _extended(project, [target_of(compound) for compound in compounds], report)


def _require_room(project: Project, more: int) -> None:
    if len(project.targets) + more > MAX_TARGETS:
        raise InputError("Targets", f"a project holds at most {MAX_TARGETS:,}")


def with_targets(project: Project, new: Sequence[Target]) -> Project:
    """Add targets as they are, under names that are free."""
    _require_room(project, len(new))
    targets = {target.name: target for target in project.targets}
    for target in new:
        name = unused_name(target.name, targets)
        targets[name] = _with_own_identity(replace(target, name=name), project)
    return project.with_method(targets=tuple(targets.values())) if new else project


def _with_own_identity(target: Target, project: Project) -> Target:
    """Give a new target its own identity if a renamed target was first added under its name."""
    taken = {other.uid for other in project.targets}
    return replace(target, uid=unused_name(target.name, taken) if target.name in taken else "")


def _extended(
    project: Project, new: Sequence[Target], report: Report, corrections: Collection[str] = ()
) -> Project:
    """Add targets. A name in `corrections` updates that target, even with another time or ions."""
    _require_room(project, len(new))
    targets = {target.name: target for target in project.targets}
    for target in link_targets(new, project.library, report.notes):
        if (twin := targets.get(target.name)) is not None:
            same_ions = not target.ions or target.mz == twin.mz
            is_same = same_ions and (target.rt_min, target.ri) == (twin.rt_min, twin.ri)
            if is_same or target.name in corrections:
                if project.results is not None and not is_same:
                    project = keep_table(project)  # its runs were acquired with that table
                targets[target.name] = _corrected(twin, target, report)
                continue
            name = unused_name(target.name, targets)
            report.warn(f"Two different targets are named '{target.name}'; the second is '{name}'.")
            target = replace(target, name=name)
        targets[target.name] = _with_own_identity(target, project)
    if unknown := {t.internal_standard for t in new} - {"", *targets}:
        report.warn(f"Internal standards that are not targets: {listed(sorted(unknown))}.")
    if tuple(targets.values()) == project.targets:
        return project
    return project.with_method(targets=tuple(targets.values()))


def _corrected(known: Target, again: Target, report: Report) -> Target:
    """A target that is listed again takes over what the new row states."""
    stated = without(again, {"ions", "compound"})
    changes: dict[str, Any] = {
        name: value for name, value in stated.items() if value != getattr(known, name)
    }
    for name in changes.keys() & {"spiked", "reporting_limit"}:  # a unit stays with its number
        if getattr(known, f"{name}_unit"):
            changes[f"{name}_unit"] = getattr(again, f"{name}_unit")
    told = [f"{name.replace('_', ' ')} {value}" for name, value in changes.items()]
    if again.ions and again.mz != known.mz:
        changes["ions"] = again.ions
        told.append(f"the ions {' '.join(map(mz_text, again.mz))}")
    outcome = f"it now has {', '.join(told)}" if changes else "it is taken once"
    if kept := [name for name in _OF_RESULTS if getattr(known, name) and not getattr(again, name)]:
        outcome += f", and keeps its {', '.join(kept).replace('_', ' ')}"
    report.warn(f"Target '{known.name}' is listed again; {outcome}.")
    return replace(known, **changes)


def unused_name(name: str, taken: Collection[str]) -> str:
    """The name itself if it is free; otherwise "name (2)", "name (3)" and so on."""
    number = 1
    while (candidate := name if number == 1 else f"{name} ({number})") in taken:
        number += 1
    return candidate


def replace_target(project: Project, name: str, new: Target) -> Project:
    """Replace the target of that name. If the name changes, all that refers to it follows."""
    if project.target(name) in (None, new):
        return project
    is_a_sum = any(new.name in target.sums for target in project.targets)
    if new.name != name and (not new.name or project.target(new.name) or is_a_sum):
        raise InputError(f"Target '{name}'", "its name must be unique and not empty")

    if project.results is not None and new.rt_min != (project.target(name) or new).rt_min:
        project = keep_table(project)  # its runs were acquired with that table

    if new.name != name and (old := project.target(name)):
        new = replace(new, uid=identity(old))
    project = project.with_method(
        targets=tuple(new if t.name == name else t for t in project.targets)
    )
    return project if new.name == name else with_new_names(project, "target", {name: new.name})


def link_records(project: Project, records: Mapping[str, Compound]) -> Project:
    """Give targets the library records that the user picked for them."""
    targets = (
        with_compound(t, records[t.name]) if t.name in records else t for t in project.targets
    )
    return project.with_method(targets=tuple(targets)) if records else project


def remove_targets(project: Project, names: Collection[str]) -> Project:
    """Remove targets. Those that used one as internal standard have no result until it is back."""
    kept = (target for target in project.targets if target.name not in names)
    project = with_new_names(project, "target", dict.fromkeys(names))
    return project.with_method(targets=tuple(kept))
