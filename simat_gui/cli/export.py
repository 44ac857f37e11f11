"""`simat export`"""

import argparse
from dataclasses import replace

from simat_gui.cli.design import wanted_formats
from simat_gui.cli.inputs import set_judging
from simat_gui.cli.setting_flags import with_flags
from simat_gui.cli.strict import require_no_failure
from simat_gui.core.design.method import build_method, move_borders
from simat_gui.core.session.session import Session
from simat_gui.core.steps.exports.design_exports import (
    export_method,
    recorded_as_method,
    require_possible,
)
from simat_gui.core.steps.exports.figure_exports import chosen_names, export_figures
from simat_gui.core.steps.exports.keeping import name_other_projects
from simat_gui.core.steps.exports.profile_exports import export_profile
from simat_gui.core.steps.exports.result_exports import ExportChoice, ResultsExport
from simat_gui.core.steps.exports.study_exports import export_study_figures
from simat_gui.core.support.messages import InputError, Report


def run(args: argparse.Namespace, report: Report) -> str:
    session = Session()
    session.open(args.project)
    stored = session.project.settings
    settings = replace(stored, quantitation=with_flags(stored.quantitation, args))
    if settings != stored:
        session.apply(
            "Change the settings for an export", lambda p: p.with_method(settings=settings)
        )
    set_judging(session, args, report)
    project = session.project
    name_other_projects(args.out, args.project, report)
    if project.profile is not None:
        export_profile(project, args.out, report)
        if not project.targets:
            return f"Exported to {args.out}"
    if not project.targets and project.results is None:
        raise InputError(args.project, "has no targets and no results to export")
    if project.results is not None:
        if args.figures:
            runs = chosen_names(args.figure_runs, project.results.runs, "--figure-runs")
            targets = chosen_names(args.figure_targets, project.results.targets, "--figure-targets")
            export_figures(project, args.out / "figures", runs, targets, args.figures, report)
        if args.study_figures:
            export_study_figures(project, args.out, args.study_figures, report)
        export = ResultsExport(project, report, session.audit, args.project.stem)
        wanted = ExportChoice(
            tables=True,
            audit_trail=True,
            workbook=True,
            report=True,
            sample_reports=args.sample_reports,
            chromatograms=args.chromatograms,
        )
        export.write(args.out, wanted)
        if args.strict:
            require_no_failure(export, report)
    project = move_borders(project) if args.move_borders else project
    if behind_s := (method := build_method(project)).behind_s:
        report.warn(
            f"The SIM table is kept as it was, though targets have moved by up to {abs(behind_s):.0f} s."
            " --move-borders lays it out again."
        )
    try:
        require_possible(method)
    except InputError as error:
        if project.results is None:
            raise InputError(args.project, str(error)) from error
        # This removes an earlier export's SIM table.
        with recorded_as_method(project, method, args.out, report):
            report.warn(f"No SIM table is written. {error}")
    else:
        export_method(project, method, args.out, wanted_formats(args), report)
    return f"Exported to {args.out}"
