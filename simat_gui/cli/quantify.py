"""`simat quantify`"""

import argparse
from collections import Counter
from contextlib import suppress
from pathlib import Path

from simat_gui.cli.inputs import save_project, set_judging, start_session
from simat_gui.cli.strict import require_no_failure
from simat_gui.cli.terminal import print_notes
from simat_gui.core.formats.project_file import METHOD_SUFFIX, write_method
from simat_gui.core.formats.runs.run_files import is_run_folder
from simat_gui.core.formats.writing import all_or_nothing
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.session.session import Session
from simat_gui.core.session.workers import Cores
from simat_gui.core.steps.batch import references
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.watching import watch
from simat_gui.core.steps.exports.keeping import keep_if_edited
from simat_gui.core.steps.exports.result_exports import ExportChoice, ResultsExport
from simat_gui.core.steps.exports.result_tables import has_quantities
from simat_gui.core.steps.inputs.sample_edits import apply_sample_sheet
from simat_gui.core.steps.method.stored_methods import method_of
from simat_gui.core.support.messages import InputError, Note, Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    if args.watch:
        return _watch(args, report)
    with Cores() as cores:
        session = start_session(args, report, cores)
        set_judging(session, args, report)
        if args.learn_again:
            session.apply("Learn again", references.forget)
        if args.update_times:
            session.run(
                "Update the times",
                lambda p, r: references.update_times(
                    cores.quantify(p, Report(progress=r.progress))
                ),
                report,
            )
        session.run("Find peaks", cores.quantify, report)
    return _conclude(session, _write(session, args, report), args, report)


def _conclude(
    session: Session, export: ResultsExport, args: argparse.Namespace, report: Report
) -> str:
    report.notes += [Note(finding.text) for finding in findings(session.project)]
    if args.strict:
        require_no_failure(export, report)
    return f"{summary(session.project)}: {args.out}"


def _watch(args: argparse.Namespace, report: Report) -> str:
    for path in args.runs:
        if not path.is_dir() or is_run_folder(path):
            raise InputError(path, "is not a folder of runs, which --watch needs")
    sheet_modified = args.samples and _modified(args.samples)
    session = start_session(args, report)
    set_judging(session, args, report)
    if args.learn_again:
        session.apply("Learn again", references.forget)

    printed = 0  # how many notes

    def progress(done: int, total: int, what: str) -> None:
        nonlocal printed
        print_notes(live.notes[printed:])
        printed = len(live.notes)
        report.progress(done, total, what)

    live = Report(report.notes, progress)
    options = {"settle_s": args.settle, "idle_s": args.stop_when_idle}
    with suppress(KeyboardInterrupt):
        for project in watch(
            session.project, args.runs, live, describe=args.describe_runs, **options
        ):
            session.apply("Measure new runs", lambda _: project)  # noqa: B023
            try:
                _write(session, args, live)
            except InputError as error:  # as when Excel has a table open; retry after the next run
                live.warn(str(error))
            print(f"{counted(len(project.runs), 'run')}: {summary(project)}", flush=True)
    # Drop the notes that were printed, except those that set the exit status.
    report.notes[:printed] = [note for note in report.notes[:printed] if note.skipped]
    if session.project.results is None:
        raise InputError(args.runs[0], "no whole run came")
    if args.samples and _modified(args.samples) != sheet_modified:
        report.warn(f"{args.samples} changed during the watch, so it is read again.")
        session.run(
            "Apply sample sheet",
            lambda p, r: apply_sample_sheet(p, args.samples, r, args.samples_map),
            report,
        )
    # Write once more, in case another program had a table open when the last run came.
    return _conclude(session, _write(session, args, report), args, report)


def _modified(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.is_file() else None


def _write(session: Session, args: argparse.Namespace, report: Report) -> ResultsExport:
    project, export = session.project, ResultsExport(session.project, report, session.audit)
    wanted = ExportChoice(
        tables=True,
        audit_trail=args.report,
        workbook=args.report,
        report=args.report,
        sample_reports=args.sample_reports,
        targets=args.update_times,
    )
    with all_or_nothing():
        export.write(args.out, wanted)
        keep_if_edited(method_file := args.out / f"method{METHOD_SUFFIX}", report)
        quantities = export.quantities if has_quantities(project) else None
        write_method(method_file, method_of(project, report, quantities), by_command=True)
        save_project(session, args.out, report)
    return export


def summary(project: Project) -> str:
    counts = (
        Counter(peak.status for peak in project.results.peaks) if project.results else Counter()
    )
    return ", ".join(f"{count:,} {STATUS_WORDS[status]}" for status, count in counts.most_common())
