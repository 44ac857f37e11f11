"""`simat quantify`"""

import argparse
from collections import Counter

from simat_gui.cli.inputs import PROJECT_NAME, start_session
from simat_gui.core.formats.target_lists import write_targets
from simat_gui.core.model.messages import Report
from simat_gui.core.model.palette import STATUS_WORDS
from simat_gui.core.model.project import Project
from simat_gui.core.session import run_edits
from simat_gui.core.session.quantifying import quantify
from simat_gui.core.session.result_exports import export_report, export_results
from simat_gui.core.session.target_edits import adopt_observed_times


def run(args: argparse.Namespace, report: Report) -> None:
    session = start_session(args, report)
    if args.markers:
        session.run(
            "Add RI markers", lambda p, r: run_edits.set_markers(p, args.markers, r), report
        )
    session.run("Add runs", lambda p, r: run_edits.add_runs(p, args.runs, r), report)
    if args.samples:
        session.run(
            "Apply sample sheet",
            lambda p, r: run_edits.apply_sample_sheet(p, args.samples, r),
            report,
        )
    if args.marker_times:
        session.run(
            "Correct markers",
            lambda p, r: run_edits.apply_marker_times(p, args.marker_times, r),
            report,
        )
    if args.update_times:
        session.run(
            "Update the times",
            lambda p, r: adopt_observed_times(quantify(p, Report(progress=r.progress))),
            report,
        )
        write_targets(args.out / "updated_targets.csv", session.project.targets)
    session.run("Find peaks", quantify, report)
    export_results(session.project, args.out, report)
    if args.report:
        export_report(session.project, args.out, report, session.audit)
    session.save(args.out / PROJECT_NAME)
    print(f"{summary(session.project)}: {args.out}")


def summary(project: Project) -> str:
    counts = (
        Counter(peak.status for peak in project.results.peaks) if project.results else Counter()
    )
    return ", ".join(f"{count:,} {STATUS_WORDS[status]}" for status, count in counts.most_common())
