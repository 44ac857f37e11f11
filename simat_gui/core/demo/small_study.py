"""What the small demos share: runs acquired for a target list, and worked up into a project."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from simat_gui.core.demo.instrument import Elution, acquire_sim
from simat_gui.core.demo.study import PROJECT_NAME, TITLE
from simat_gui.core.design.method import build_method
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.tables.table_writer import Table, write_csv
from simat_gui.core.formats.tables.target_lists import write_targets
from simat_gui.core.model.project import Project
from simat_gui.core.session.session import Session
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.exports.design_exports import mark_simulated
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.steps.inputs.sample_edits import apply_sample_sheet
from simat_gui.core.support.messages import Report


def write_small_study(
    folder: Path,
    start: Project,
    injections: Iterable[tuple[str, Sequence[Elution]]],
    sheet: Table,
    report: Report,
) -> Path:
    rng, method, session, paths = np.random.default_rng(0), build_method(start), Session(), []
    for done, (name, peaks) in enumerate(injections):
        report.progress(done, len(sheet.rows), "Simulating runs")
        paths.append(folder / "simulated_runs" / f"{name}.cdf")
        write_andi(paths[-1], acquire_sim(method, peaks, rng), TITLE)
    write_targets(folder / "targets.csv", start.targets)
    write_csv(samples := folder / "samples.csv", sheet)
    session.apply("Set up the method", lambda _: start)
    session.run("Add runs", lambda p, r: add_runs(p, paths, r), report)
    session.run("Apply sample sheet", lambda p, r: apply_sample_sheet(p, samples, r), Report())
    session.run("Find peaks", quantify, report)
    mark_simulated(session.project, folder)
    session.save(folder / PROJECT_NAME)
    return folder / PROJECT_NAME
