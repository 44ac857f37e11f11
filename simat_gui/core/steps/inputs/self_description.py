"""Fill in the sample sheet from the runs' files and names."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from simat_gui.core.formats.tables.headers import words_of
from simat_gui.core.formats.tables.sample_words import parse_sample_type
from simat_gui.core.formats.units import Measure, converted, is_concentration_unit, parse_measure
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.model.runs.sample import CONTROLS, Sample, SampleType
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.support.messages import Note, Report, listed

# Whole words of a name. "Control" is not among them: it is more often a group of samples.
_WORDS: dict[SampleType, str] = {
    "rinse": "solvent(blank|blk)?|rinse|wash",
    "blank": "(method|reagent|matrix|proc)?(blank|blk)",
    "qc": "[lmh]?qc",
    "standard": "cal|calib|calibrator|calibration|std|standard",
    "ccv": "ccv",
    "icv": "icv",
    "lcs": "lcsd?",
    "ladder": "ladder|alkanes?",
}


_CONCENTRATION = re.compile(r"(?<![^\W_]|[.,])\d+(?:[.,]\d+)?[ _]?[^\W\d_]+(?:[/_-][^\W\d_]+)?")
_OF_A_SAMPLE = {"sample", "test", "unknown", "spike", "spiked", "treated"}


def describe_runs(project: Project, report: Report, only: Collection[str] | None = None) -> Project:
    """Give undescribed runs their type, level, dilution, order and day, as far as they tell."""
    runs = [r for r in project.runs if r.sample == Sample() and (only is None or r.name in only)]
    fresh = _described_runs(runs, project, report)
    if guessed := [f"{name} ({sample.type})" for name, sample in fresh.items() if sample.proposed]:
        text = f"Check the types that are proposed from the runs' names: {listed(guessed)}."
        report.notes.append(Note(text, guessed_types=True))
    return _in_order_of_injection(set_samples(project, fresh))


def proposed_samples(project: Project, report: Report) -> dict[str, Sample]:
    """Propose a description for each run that the user has not described.

    Targets that a run's name mentions are recognised, so it is worth repeating once there are
    targets.
    """

    def is_open(run: RunEntry) -> bool:
        bare = replace(run.sample, order=None, day="", timed=False, dilution=1.0)
        return run.sample.proposed or bare == Sample()

    runs = list(filter(is_open, project.runs))
    fresh = _described_runs(runs, project, report)
    proposals = {}
    for run in runs:
        new = fresh[run.name]
        proposals[run.name] = replace(
            run.sample, type=new.type, level_name=new.level_name, concentration=new.concentration,
            by_target=new.by_target, unit=new.unit, proposed=new.proposed,
        )  # fmt: skip
    return proposals


def confirm(project: Project, samples: Mapping[str, Sample]) -> Project:
    return set_samples(project, {name: replace(s, proposed=False) for name, s in samples.items()})


def _described_runs(
    runs: Sequence[RunEntry], project: Project, report: Report
) -> dict[str, Sample]:
    # A sample name that every run has is left over from an earlier injection, and is ignored.
    titles_tell = len({run.acquired.name for run in project.runs}) > 1
    samples, strange = {}, set[str]()
    for run in runs:
        said = run.acquired
        sample = Sample(
            level_name=said.level, dilution=said.dilution or 1.0, timed=bool(said.injected)
        )
        try:
            sample = replace(sample, type=parse_sample_type(said.type))
        except ValueError:
            strange.add(f"'{said.type[:40]}'")
        sample = _by_name(sample, run.name.rpartition("/")[2], project)
        if titles_tell and not _states_level(sample):
            by_title = _by_name(sample, said.name[:200], project)
            if by_title.type != "standard" or _states_level(by_title):  # not any "Checkout Std"
                sample = by_title
        samples[run.name] = sample
    if strange:
        report.warn(f"Runs call themselves {listed(sorted(strange))}, which is no known type.")
    return _in_one_unit(samples)


def _states_level(sample: Sample) -> bool:
    return bool(sample.level_name or sample.by_target) or sample.concentration is not None


def _by_name(sample: Sample, name: str, project: Project) -> Sample:
    """Add the type, level and concentration that a name suggests.

    A name can override the type "sample", because that is only the instrument's default.
    """
    measure, rest = _concentration_in(name)
    words = re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", rest.casefold())
    levels = [level.name for level in project.method.levels]
    places = (
        (kind, at)
        for kind, pattern in _WORDS.items()
        for at, word in enumerate(words)
        if re.fullmatch(pattern, word)
    )
    if (found := next(places, None)) and sample.type in ("sample", found[0]):
        level = sample.level_name or _level_in(words[found[1] :], levels, found[0] == "standard")
        proposed = sample.proposed or sample.type == "sample"
        sample = replace(sample, type=found[0], proposed=proposed, level_name=level)
    if measure is None or sample.level_name in levels:
        return sample
    held = _targets_in(rest, project)
    # A concentration alone may be a dose, as in "cells 10uM drug".
    is_bare = all(word[0].isdigit() for word in words)
    if sample.type == "sample" and (held or is_bare) and _OF_A_SAMPLE.isdisjoint(words):
        sample = replace(sample, type="standard")
    if sample.type != "standard" and sample.type not in CONTROLS:
        return sample
    sample = replace(sample, unit=measure.unit, proposed=True)
    if held:
        return replace(sample, by_target=tuple((target, measure.value) for target in held))
    return replace(sample, concentration=measure.value)


def _concentration_in(name: str) -> tuple[Measure | None, str]:
    """The one concentration that a name states, and the name without it."""
    stated = []
    for found in _CONCENTRATION.finditer(name):
        for text in (found[0], re.sub(r"[/_-][^\W\d_]+$", "", found[0])):  # "5ppb_mix" ends sooner
            with suppress(ValueError):
                measure = parse_measure(re.sub(r"(?<=\d)_", " ", text).replace("-", "/"))
                if measure and is_concentration_unit(measure.unit):
                    stated.append((measure, name.replace(text, " ", 1)))
                    break
    if len(stated) != 1:
        return None, name
    # In "0_5ppm" or "2-5 uM", the digits before the number may be a part of it.
    start = next(n for n, (a, b) in enumerate(zip(name, stated[0][1], strict=False)) if a != b)
    return (None, name) if re.search(r"(?<![^\W_])\d[_p-]$", name[:start]) else stated[0]


def _targets_in(name: str, project: Project) -> list[str]:
    """The targets that a name mentions in whole words. "Methyl palmitate" is not also palmitate."""
    text, found = f" {' '.join(words_of(name))} ", []
    for target in sorted(project.targets, key=lambda target: -len(target.name)):
        phrase = f" {' '.join(words_of(target.name))} "
        if phrase.strip() and phrase in text:
            text = text.replace(phrase, " | ")
            found.append(target.name)
    return [target.name for target in project.targets if target.name in found]


def _in_one_unit(samples: dict[str, Sample]) -> dict[str, Sample]:
    """Convert all concentrations to the first unit, so that 500ppb and 1ppm lie on one curve."""
    unit = next((sample.unit for sample in samples.values() if sample.unit), "")
    for name, sample in samples.items():
        if sample.unit not in ("", unit) and (factor := converted(Measure(1, sample.unit), unit)):
            samples[name] = replace(
                sample,
                unit=unit,
                concentration=sample.concentration and sample.concentration * factor,
                by_target=tuple((target, value * factor) for target, value in sample.by_target),
            )
    return samples


def _level_in(words: list[str], levels: Collection[str], is_standard: bool) -> str:
    """The level in a name's words: "cal 5" or "5" for cal_5.

    The 2 of QC2 only counts injections.
    """
    by_key = {re.sub(r"[^\w.]|_", "", level.casefold()): level for level in levels}
    after = words[1:2]
    spellings = [words[:2]]
    if is_standard or not "".join(after).isdecimal():
        spellings += [after, words[1:3]]
    keys = ("".join(spelling) for spelling in (*spellings, words[:1]))
    known = (by_key[key] for key in keys if key in by_key)
    is_level = re.fullmatch(r"[\d.]+|[a-z]|low|mid|med|high", "".join(after))
    return next(known, after[0] if is_level and is_standard and not levels else "")


def _in_order_of_injection(project: Project) -> Project:
    """Number the runs by their injection times, unless the user has given any an order."""
    if any(run.sample.order is not None and not run.sample.timed for run in project.runs):
        return project
    timed = sorted((r for r in project.runs if r.sample.timed), key=lambda r: r.acquired.injected)
    return set_samples(
        project,
        {
            run.name: replace(run.sample, order=order, day=run.acquired.injected[:10])
            for order, run in enumerate(timed, 1)
        },
    )
