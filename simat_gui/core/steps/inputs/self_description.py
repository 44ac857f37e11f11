"""Fill in the sample sheet from what the runs say of themselves."""

import re
from collections.abc import Collection
from dataclasses import replace

from simat_gui.core.formats.tables.sample_sheets import parse_sample_type
from simat_gui.core.model.messages import Report, listed
from simat_gui.core.model.project import Project
from simat_gui.core.model.run import RunEntry
from simat_gui.core.model.sample import Sample, SampleType
from simat_gui.core.steps.inputs.sample_edits import set_samples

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


def describe_runs(project: Project, report: Report, only: Collection[str] | None = None) -> Project:
    """Give undescribed runs their type, level, dilution, order and day, as far as they tell."""
    levels = [level.name for level in project.method.levels]
    fresh = {
        run.name: _described(run, levels, report)
        for run in project.runs
        if run.sample == Sample() and (only is None or run.name in only)
    }
    if guessed := [f"{name} ({sample.type})" for name, sample in fresh.items() if sample.proposed]:
        report.warn(f"Check the types that are proposed from the runs' names: {listed(guessed)}.")
    return _in_order_of_injection(set_samples(project, fresh))


def _described(run: RunEntry, levels: Collection[str], report: Report) -> Sample:
    said = run.acquired
    sample = Sample(level_name=said.level, dilution=said.dilution or 1.0, timed=bool(said.injected))
    try:
        if (
            stated := parse_sample_type(said.type)
        ) != "sample":  # that is only a sequence's default
            return replace(sample, type=stated)
    except ValueError:
        report.warn(f"{run.name} calls itself '{said.type[:40]}', which is no known type.")
    # Only the file's name counts: a title inside the file is often left from an earlier injection.
    name = run.name.rpartition("/")[2]
    words = re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?", name.casefold())
    for kind, pattern in _WORDS.items():
        for at in (n for n, word in enumerate(words) if re.fullmatch(pattern, word)):
            level = said.level or _level_in(words[at:], levels, kind == "standard")
            return replace(sample, type=kind, proposed=True, level_name=level)
    return sample


def _level_in(words: list[str], levels: Collection[str], is_standard: bool) -> str:
    """cal_5 is of the level "cal 5", or "5". The 2 of QC2 only counts the injections."""
    by_key = {re.sub(r"[^\w.]|_", "", level.casefold()): level for level in levels}
    after = words[1:2]
    spellings = [words[:2], *[after, words[1:3]] * (is_standard or not "".join(after).isdecimal())]
    known = (by_key[key] for own in (*spellings, words[:1]) if (key := "".join(own)) in by_key)
    return next(known, "".join(after) * (is_standard and not levels))


def _in_order_of_injection(project: Project) -> Project:
    """An order that the user gave is never mixed with one from the clock."""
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
