"""`simat trends`"""

import argparse

from simat_gui.core.formats.project_file import read_project
from simat_gui.core.formats.tables.table_writer import write_csv
from simat_gui.core.steps.exports.design_exports import mark_simulated
from simat_gui.core.steps.exports.trend_exports import trend_table
from simat_gui.core.support.messages import Report, counted


def run(args: argparse.Namespace, report: Report) -> str:
    projects = {str(path): read_project(path).project for path in args.projects}
    write_csv(args.out / "trends.csv", trend_table(projects, report))
    mark_simulated(max(projects.values(), key=lambda project: project.simulated), args.out)
    return f"Trends over {counted(len(projects), 'project')}: {args.out}"
