"""Groups and specimens, read from the names of the runs when the user asks for that."""

import re
from collections.abc import Sequence
from dataclasses import replace

from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import InputError

_NUMBERING = re.compile(r"(?i)(r|rep|replicate|n|s|inj|bio|tech)?\d+")
_TRAILING_NUMBER = re.compile(r"(?<=[^\W\d_]{2})(?=\d+$)")  # as in ctrl1
_NO_TRACER = re.compile(r"(?i)\b(cold|unlabell?ed)\b")


def read_names(runs: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each run's group and specimen.

    The words that all names share are dropped. The last number counts the replicates. If a label
    such as R1 stands before it, that label is the specimen, and the last number its injection.
    """
    words = {run: _words(run) for run in runs}
    shared = set.intersection(*map(set, words.values())) if runs else set()
    read = {}
    for run, all_words in words.items():
        telling = [word for word in all_words if word not in shared or _NUMBERING.fullmatch(word)]
        specimen = ""
        if telling and _NUMBERING.fullmatch(telling[-1]):
            telling.pop()
            if telling and _NUMBERING.fullmatch(telling[-1]) and not telling[-1].isdigit():
                specimen = telling.pop()
        read[run] = " ".join(word for word in telling if word not in shared), specimen
    return read


def _words(run: str) -> list[str]:
    *words, last = re.split(r"[_\s-]+", run)
    if _NUMBERING.fullmatch(last):
        return [*words, last]
    return [*words, *_TRAILING_NUMBER.split(last)]


def _read_samples(project: Project) -> dict[str, tuple[str, str]]:
    return read_names([run.name for run in project.runs if run.sample.type == "sample"])


def groups_in_names(project: Project) -> list[str]:
    """Empty unless every sample's name shows a group, there are several, and some are shared."""
    of_each = [group for group, _ in _read_samples(project).values()]
    groups = list(dict.fromkeys(of_each))
    return groups if all(groups) and 1 < len(groups) < len(of_each) else []


def grouped_by_names(project: Project) -> Project:
    """Give each sample that has no group the one that its name suggests.

    In a tracer study, a group called cold or unlabelled had no tracer, and is the control.
    """
    read, groups = _read_samples(project), groups_in_names(project)
    if not groups:
        raise InputError(
            "The runs' names",
            "they show no groups, as control_1, control_2, treated_1 would;"
            " type each sample's Group, or load a sample sheet",
        )
    is_traced = any(target.labelled_atoms for target in project.targets)
    without_tracer = [group for group in groups if is_traced and _NO_TRACER.search(group)]
    runs = []
    for run in project.runs:
        if run.name in read and not run.sample.group:
            group, specimen = read[run.name]
            sample = replace(
                run.sample,
                group=group,
                specimen=run.sample.specimen or specimen,
                unlabelled=run.sample.unlabelled or group in without_tracer,
            )
            run = replace(run, sample=sample)
        runs.append(run)
    control = project.batch.control_group or next(iter(without_tracer), "")
    return project.with_batch(runs=tuple(runs), control_group=control)
