"""A traced target's fractions and enrichment, by group and time or by run."""

from collections.abc import Callable
from functools import partial

from simat_gui.core.model.project import Project
from simat_gui.core.model.results.groups import Labelling, Reading
from simat_gui.core.model.results.peak import Label
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.studies.layout import (
    Condition,
    Layout,
    filled,
    study_layout,
    with_unlabelled_apart,
)
from simat_gui.core.studies.readings import reading

_MOST_APART = 0.05  # of the pool; an instrument repeats a fraction to about 0.01


def _fractions_agree(lowest: float, highest: float) -> bool:
    return highest - lowest <= _MOST_APART


def labelling_by_group(project: Project, quantities: Quantities) -> list[Labelling]:
    """Of each target that has fractions. It is empty if no sample has a group or a time."""
    layout = with_unlabelled_apart(study_layout(project), project)
    if not layout:
        return []
    return _labellings(project, quantities, layout, quantities.reported_from)


def labelling_by_run(project: Project, quantities: Quantities) -> list[Labelling]:
    """Every run is a group of its own, the standards and the repeated injections too."""
    runs = project.results.runs if project.results else ()
    layout = {Condition(run, None): [(run, [run])] for run in runs}
    return _labellings(project, quantities, layout, lambda run, _: run)


def _labellings(
    project: Project,
    quantities: Quantities,
    layout: Layout,
    run_of: Callable[[str, str], str],
) -> list[Labelling]:
    def read(target: str, labels: dict[str, Label], number: int | None, sample: str) -> Reading:
        run, value = run_of(sample, target), None
        if label := labels.get(run):
            value = label.enrichment if number is None else label.fractions[number]
        return reading(project, quantities, run, target, value, "it has no fractions")

    labellings = []
    for target, peaks in (project.curated.by_target if project.curated else {}).items():
        labels = {run: peak.label for run, peak in peaks.items() if peak.label}
        if not labels:
            continue
        count = min(len(label.fractions) for label in labels.values())
        fractions = (
            filled(layout, partial(read, target, labels, n), _fractions_agree) for n in range(count)
        )
        enrichment = filled(layout, partial(read, target, labels, None), _fractions_agree)
        labellings.append(Labelling(target, tuple(fractions), enrichment))
    return labellings
