"""Which samples belong to which group, time and specimen."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from simat_gui.core.formats.units import Measure, converted
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Group, Reading, Specimen
from simat_gui.core.model.runs.sample import Sample, first_injections

_NAMES_OF_CONTROLS = "control", "ctrl", "untreated", "vehicle", "wt"
_WITHOUT_GROUPS = "all samples"


class Condition(NamedTuple):
    group: str
    time: float | None
    time_unit: str = ""


# For each condition, its specimens by name, each with the first injections of its samples.
Layout = dict[Condition, list[tuple[str, list[str]]]]


def study_layout(project: Project) -> Layout:
    """The control comes first, and each group's times are in order.

    Times are told apart only if some group has several. Otherwise a time is a part of what its
    group is, as when the control is taken at the start and the treated cells a day later.
    """
    samples = _in_one_unit_of_time(_samples_in_study(project))
    timed = {(sample.group, sample.time) for sample in samples.values()}
    names = list(dict.fromkeys(sample.group or _WITHOUT_GROUPS for sample in samples.values()))
    is_time_course = len(timed) > len(names)
    chosen = project.batch.control_group
    names.sort(key=lambda name: (name != chosen, name.casefold() not in _NAMES_OF_CONTROLS))

    specimens: dict[Condition, dict[tuple[str, str], list[str]]] = {}
    for run, sample in samples.items():
        condition = Condition(sample.group or _WITHOUT_GROUPS, None)
        if is_time_course and sample.time is not None:
            condition = Condition(condition.group, sample.time, sample.time_unit)
        key = ("specimen", sample.specimen) if sample.specimen else ("run", run)
        specimens.setdefault(condition, {}).setdefault(key, []).append(run)
    in_order = sorted(specimens, key=lambda c: (names.index(c.group), c.time is None, c.time or 0))
    return {
        condition: [(name, runs) for (_, name), runs in specimens[condition].items()]
        for condition in in_order
    }


def _in_one_unit_of_time(samples: dict[str, Sample]) -> dict[str, Sample]:
    """Two sheets of one batch may give hours and minutes."""
    unit = next((sample.time_unit for sample in samples.values() if sample.time_unit), "")
    return {
        run: replace(
            sample, time=converted(Measure(sample.time, sample.time_unit), unit), time_unit=unit
        )
        if sample.time is not None and sample.time_unit != unit
        else sample
        for run, sample in samples.items()
    }


def with_unlabelled_apart(layout: Layout, project: Project) -> Layout:
    """Samples without tracer must not dilute the mean label of the others in their group."""
    parted: Layout = {}
    for condition, specimens in layout.items():
        is_mixed = (
            len({project.samples[run].unlabelled for _, runs in specimens for run in runs}) > 1
        )
        without_tracer = condition._replace(group=f"{condition.group}, no tracer")
        for name, runs in specimens:
            apart = [run for run in runs if is_mixed and project.samples[run].unlabelled]
            if rest := [run for run in runs if run not in apart]:
                parted.setdefault(condition, []).append((name, rest))
            if apart:
                parted.setdefault(without_tracer, []).append((name, apart))
    names = list(dict.fromkeys(condition.group for condition in (*layout, *parted)))
    return dict(sorted(parted.items(), key=lambda entry: names.index(entry[0].group)))


def _samples_in_study(project: Project) -> dict[str, Sample]:
    """Those with a group; or, if none has one, those with a time."""
    measured = set(project.results.runs if project.results else ())
    repeats = first_injections(project.samples)
    samples = {
        run: sample
        for run, sample in project.samples.items()
        if sample.type == "sample" and run in measured and run not in repeats
    }
    grouped = {run: sample for run, sample in samples.items() if sample.group}
    return grouped or {run: sample for run, sample in samples.items() if sample.time is not None}


def runs_in(layout: Layout) -> list[str]:
    return [run for specimens in layout.values() for _, runs in specimens for run in runs]


def filled(layout: Layout, read: Callable[[str], Reading]) -> tuple[Group, ...]:
    """The groups, with each sample's reading."""
    groups = []
    for condition, specimens in layout.items():
        own = tuple(Specimen(name, tuple(map(read, runs))) for name, runs in specimens)
        groups.append(Group(condition.group, condition.time, own, condition.time_unit))
    return tuple(groups)
