"""Which samples belong to which group, time and specimen."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from simat_gui.core.formats.units import Measure, converted
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Group, Reading, Specimen
from simat_gui.core.model.runs.sample import Sample, first_injections
from simat_gui.core.support.messages import listed

# The surest name comes first: a wild type may be treated, beside a group called control.
_NAMES_OF_CONTROLS = (
    "control", "ctrl", "untreated", "vehicle", "dmso", "mock", "sham", "placebo", "none",
    "wt", "wildtype",
)  # fmt: skip
_WITHOUT_GROUPS = "all samples"


class Condition(NamedTuple):
    group: str
    time: float | None
    time_unit: str = ""


# For each condition, its specimens by name, each with the first injections of its samples.
Layout = dict[Condition, list[tuple[str, list[str]]]]


def study_layout(project: Project) -> Layout:
    """The specimens of each group and time, with the control first and the times in order.

    Times are told apart only if some group has several. Otherwise the time is just a property of
    its group, as when the control is taken at the start and the treated cells a day later.
    """
    samples = _in_one_unit_of_time(_samples_in_study(project))
    timed = {(sample.group, sample.time) for sample in samples.values()}
    names = list(dict.fromkeys(sample.group or _WITHOUT_GROUPS for sample in samples.values()))
    is_time_course = len(timed) > len(names)
    chosen = project.batch.control_group
    names.sort(key=lambda name: (name != chosen, _rank_as_control(name)))

    specimens: dict[Condition, dict[tuple[str, str, bool], list[str]]] = {}
    for run, sample in samples.items():
        condition = Condition(sample.group or _WITHOUT_GROUPS, None)
        if is_time_course and sample.time is not None:
            condition = Condition(condition.group, sample.time, sample.time_unit)
        kind, name = ("specimen", sample.specimen) if sample.specimen else ("run", run)
        # Samples with and without tracer are never one specimen.
        key = kind, name, sample.unlabelled
        specimens.setdefault(condition, {}).setdefault(key, []).append(run)
    in_order = sorted(specimens, key=lambda c: (names.index(c.group), c.time is None, c.time or 0))
    return {
        condition: [(name, runs) for (_, name, _), runs in specimens[condition].items()]
        for condition in in_order
    }


def _rank_as_control(group: str) -> int:
    key = re.sub(r"[\W_]", "", group.casefold())
    return _NAMES_OF_CONTROLS.index(key) if key in _NAMES_OF_CONTROLS else len(_NAMES_OF_CONTROLS)


def doubts_of_layout(project: Project) -> Iterator[str]:
    """What the user should know of how the samples are compared."""
    layout = study_layout(project)
    names = list(dict.fromkeys(condition.group for condition in layout))
    like_controls = [name for name in names if _rank_as_control(name) < len(_NAMES_OF_CONTROLS)]
    if len(names) > 1 and names[0] != project.batch.control_group and len(like_controls) != 1:
        yield f"No control group is chosen, so the fold changes are over '{names[0]}'."
    in_study = set(runs_in(layout))
    if layout and (runs := [run for run in _measured_samples(project) if run not in in_study]):
        yield f"These samples have no group, and are in no comparison: {listed(runs, 20)}."
    timed = {condition.group for condition in layout if condition.time is not None}
    untimed = {
        c: specimens for c, specimens in layout.items() if c.time is None and c.group in timed
    }
    if runs := runs_in(untimed):
        yield f"These samples have no time, and are in no time course: {listed(runs, 20)}."


def _in_one_unit_of_time(samples: dict[str, Sample]) -> dict[str, Sample]:
    """The samples with all times in one unit.

    Two sheets of one batch may give hours and minutes.
    """
    unit = next((sample.time_unit for sample in samples.values() if sample.time_unit), "")
    in_one_unit = dict(samples)
    for run, sample in samples.items():
        if sample.time is not None and sample.time_unit != unit:
            time = converted(Measure(sample.time, sample.time_unit), unit)
            in_one_unit[run] = replace(sample, time=time, time_unit=unit)
    return in_one_unit


def with_unlabelled_apart(layout: Layout, project: Project) -> Layout:
    """Give samples without tracer a group of their own, so that they do not lower the mean label."""
    parted: Layout = {}
    for condition, specimens in layout.items():
        unlabelled = [project.samples[runs[0]].unlabelled for _, runs in specimens]
        without_tracer = condition._replace(group=f"{condition.group}, no tracer")
        for specimen, is_unlabelled in zip(specimens, unlabelled, strict=True):
            is_apart = is_unlabelled and not all(unlabelled)
            parted.setdefault(without_tracer if is_apart else condition, []).append(specimen)
    names = list(dict.fromkeys(condition.group for condition in (*layout, *parted)))
    return dict(sorted(parted.items(), key=lambda entry: names.index(entry[0].group)))


def _measured_samples(project: Project) -> dict[str, Sample]:
    """The measured samples, each under the name of its first injection."""
    measured = set(project.results.runs if project.results else ())
    repeats = first_injections(project.samples)
    return {
        run: sample
        for run, sample in project.samples.items()
        if sample.type == "sample" and run in measured and run not in repeats
    }


def _samples_in_study(project: Project) -> dict[str, Sample]:
    """Those with a group; or, if none has one, those with a time."""
    samples = _measured_samples(project)
    grouped = {run: sample for run, sample in samples.items() if sample.group}
    return grouped or {run: sample for run, sample in samples.items() if sample.time is not None}


def runs_in(layout: Layout) -> list[str]:
    return [run for specimens in layout.values() for _, runs in specimens for run in runs]


def filled(
    layout: Layout, read: Callable[[str], Reading], agree: Callable[[float, float], bool]
) -> tuple[Group, ...]:
    """The groups, with each sample's reading. `agree` judges a specimen's lowest and highest value."""

    def specimen(name: str, runs: list[str]) -> Specimen:
        readings = tuple(map(read, runs))
        values = [reading.value for reading in readings if reading.value is not None]
        is_absent_too = any(reading.status == "absent" for reading in readings)
        disagree = bool(values) and (is_absent_too or not agree(min(values), max(values)))
        return Specimen(name, readings, disagree)

    return tuple(
        Group(c.group, c.time, tuple(specimen(*one) for one in specimens), c.time_unit)
        for c, specimens in layout.items()
    )
