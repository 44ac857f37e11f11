"""`simat demo` without the window."""

import argparse
from pathlib import Path

from simat_gui.cli.quantify import summary
from simat_gui.core.demo.catalogue import STUDIES
from simat_gui.core.design.method import build_method
from simat_gui.core.formats.project_file import read_project
from simat_gui.core.steps.exports.design_exports import export_method
from simat_gui.core.steps.exports.result_exports import export_results
from simat_gui.core.support.messages import Report


def run(args: argparse.Namespace, report: Report) -> str:
    if args.out is not None:
        return f"Simulated study written: {STUDIES[args.study](args.out, report)}"
    folder = Path("demo-results").absolute()
    project = read_project(STUDIES["metabolites"](folder, report)).project
    export_method(project, build_method(project), folder / "design")
    export_results(project, folder / "results", report)
    return (
        "There is no display, so the simulated study was worked up without the window.\n"
        f"SIM method: {folder / 'design'}\nPeaks ({summary(project)}): {folder / 'results'}"
    )
