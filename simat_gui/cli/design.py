"""`simat design`"""

import argparse
from functools import partial

from simat_gui.cli.inputs import save_project, start_session
from simat_gui.cli.parser import METHOD_FORMATS
from simat_gui.core.design.choice import short_of_ions
from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.method import build_method, keep_table
from simat_gui.core.design.tolerance import drift_sentence, trade_off_sentence
from simat_gui.core.formats.tables.table_writer import Table
from simat_gui.core.retention.calibration import calibration_of
from simat_gui.core.session.session import Session
from simat_gui.core.steps.batch.preparing import measurable_targets
from simat_gui.core.steps.exports.design_exports import export_method
from simat_gui.core.steps.method import designing
from simat_gui.core.support.messages import Note, Report, counted, listed


def wanted_formats(args: argparse.Namespace) -> list[str]:
    return list(METHOD_FORMATS if "all" in args.format else args.format)


def run(args: argparse.Namespace, report: Report) -> str:
    session = start_session(args, report)
    session.run("Optimise ions", partial(designing.optimise, force=args.force_optimize), report)
    if args.observed_rt or args.observed_mz:
        adopt = partial(
            designing.adopt_from_background, times=args.observed_rt, centroids=args.observed_mz
        )
        session.run("Take observed values", adopt, report)
    if args.borders:
        session.apply("Set borders", lambda p: p.with_method(borders_min=tuple(args.borders)))
    if args.method:
        session.run(
            "Import method", lambda p, r: designing.import_method(p, args.method, r), report
        )
    if args.propose_standards:
        session.run("Propose internal standards", designing.propose_standards, report)
    trial = _try(session, report) if vars(args)["try"] else None
    session.apply("Keep the SIM table", keep_table)
    project = session.project
    calibration = calibration_of(project.method.ri_table)
    usable = {target.name for target in measurable_targets(project, calibration, report)}
    method = build_method(project)
    export_method(project, method, args.out, wanted_formats(args), report, trial)
    save_project(session, args.out, report)
    report.notes += [
        Note(problem.text, skipped=problem.severity == "unmeasured")
        for problem in method.problems
        if not problem.target or problem.target in usable  # unusable targets have their own notes
        if Note(problem.text) not in report.notes
    ]
    if short := [t.name for t in project.targets if short_of_ions(t, project.settings.ions)]:
        report.warn(
            f"Fewer ions than asked for, since the rest are impure, weak or unspecific: {listed(short)}."
        )
    nominal_ions = nominal_sentence([t for t in project.targets if t.name in usable])
    if nominal_ions and not project.method.imported_method:  # that table has its own m/z
        report.warn(nominal_ions)
    delay_min = project.settings.method.solvent_delay_min
    recorded = sum(slot.rt_min > delay_min for slot in method.slots if slot.target in usable)
    summary = f"{counted(recorded, 'target')} in {counted(len(method.segments), 'segment')}"
    drift = drift_sentence(method, project.settings.method)
    return f"{summary}: {args.out}\n{trade_off_sentence(method)} {drift}"


def _try(session: Session, report: Report) -> Table:
    """Run the trial for --try, and return the table of trial.csv."""
    # Imported late: it is slow, and only --try needs it.
    from simat_gui.core.steps.method import trial

    found = trial.try_method(session.project, Report(progress=report.progress))
    session.apply("Keep the trial's references", lambda p: trial.keep_references(p, found))
    report.warn(f"In trial.csv, {trial.GAIN_IS_ESTIMATED}")
    return trial.trial_table(found)
