"""The inputs that several commands share."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from simat_gui.cli.setting_flags import with_flags
from simat_gui.core.formats.instrument_profiles import read_instrument
from simat_gui.core.model.method.settings import Settings
from simat_gui.core.model.project import Project
from simat_gui.core.session.session import Session, Step
from simat_gui.core.session.workers import Cores
from simat_gui.core.steps.exports.keeping import keep_if_edited
from simat_gui.core.steps.inputs import (
    library_edits,
    retention_edits,
    run_edits,
    sample_edits,
    target_edits,
)
from simat_gui.core.steps.inputs.self_description import describe_runs
from simat_gui.core.steps.method import designing
from simat_gui.core.steps.method.rule_edits import set_rules
from simat_gui.core.steps.method.stored_methods import use_method
from simat_gui.core.support.messages import InputError, Report, listed

PROJECT_NAME = "project.simat"


def start_session(args: argparse.Namespace, report: Report, cores: Cores | None = None) -> Session:
    """A new project with the settings and input files of the command line."""
    if args.out.exists() and not args.out.is_dir():
        raise InputError(args.out, "is a file; --out needs a folder")
    session = Session()
    if path := getattr(args, "stored_method", None):
        step = _reading(use_method, path, args.stored_calibration)
        session.run(f"Use the method of {path.name}", step, report)
    elif getattr(args, "stored_calibration", False):
        raise InputError("--stored-calibration", "needs --method, which holds the curves")
    watching = getattr(args, "watch", False)
    defaults = session.project.settings
    if getattr(args, "instrument", None):
        defaults = replace(defaults, instrument=read_instrument(args.instrument, report.notes))
    settings = Settings(**{name: with_flags(group, args) for name, group in vars(defaults).items()})
    session.apply("Set the settings", lambda project: project.with_method(settings=settings))
    # Runs come first: their time range tells whether a table is in seconds or minutes.
    steps: tuple[tuple[str, Callable[..., Project], str], ...] = (
        ("Add runs", cores.add_runs if cores else run_edits.add_runs, "runs"),
        ("Add background", designing.add_backgrounds, "background"),
        ("Add libraries", library_edits.add_libraries, "library"),
        ("Add RI table", retention_edits.set_ri_table, "ri_table"),
        ("Add RI markers", retention_edits.set_markers, "markers"),
        ("Add targets", target_edits.add_targets, "targets"),
        ("Set the levels", sample_edits.set_levels, "levels"),
        ("Describe the runs", lambda p, _, r: describe_runs(p, r), "describe_runs"),
        (
            "Apply sample sheet",
            sample_edits.await_sample_sheet if watching else sample_edits.apply_sample_sheet,
            "samples",
        ),
        ("Correct markers", retention_edits.apply_marker_times, "marker_times"),
    )
    for label, step, flag in steps:
        if (given := getattr(args, flag, None)) and not (watching and flag == "runs"):
            hints = [getattr(args, f"{flag}_map")] if hasattr(args, f"{flag}_map") else []
            session.run(label, _reading(step, given, *hints), report)
    return session


def set_judging(session: Session, args: argparse.Namespace, report: Report) -> None:
    """Apply --rules, --laboratory and --control-group."""
    if args.rules:
        session.run("Choose the rules", _reading(set_rules, args.rules), report)
    if args.laboratory:
        session.apply("Name the laboratory", lambda p: p.with_method(laboratory=args.laboratory))
    if name := args.control_group:
        batch = session.project.batch
        samples = [run.sample for run in batch.runs] + list(dict(batch.awaited).values())
        groups = {sample.group.casefold(): sample.group for sample in samples if sample.group}
        is_exact = any(sample.group == name for sample in samples)
        if (group := name if is_exact else groups.get(name.casefold())) is None:
            known = listed(list(groups.values()), 20) or "none"
            raise InputError(
                "--control-group", f"'{name}' is not among the sheet's groups: {known}"
            )
        session.apply("Choose the control group", lambda p: p.with_batch(control_group=group))


def save_project(session: Session, folder: Path, report: Report) -> None:
    keep_if_edited(folder / PROJECT_NAME, report)
    session.save(folder / PROJECT_NAME, by_command=True)


def _reading(step: Callable[..., Project], source: object, *hints: object) -> Step:
    return lambda project, report: step(project, source, report, *hints)
