from pathlib import Path

import numpy as np

from simat_gui import core
from simat_gui.core.design.ranking import Ranker
from simat_gui.core.formats.runs.scan_layout import assemble_run
from tests.builders import Eluting, compound, project_of, sim_scans

PEAKS = {57: 0.3, 81: 0.3, 95: 0.4, 129: 1.0, 145: 0.3, 255: 0.2, 329: 0.6, 368: 0.4, 458: 0.2}


def with_background(*eluting, rt_min=5.0):
    scans = sim_scans(eluting, ((240, 360, 0.3, tuple(range(50, 500))),), level=20.0)
    project = project_of(compound("sterol", PEAKS, rt_min))
    return project.with_batch(backgrounds=(assemble_run(Path("matrix"), [scans]),))


def test_a_tune_that_favours_heavy_ions_is_no_interference():
    tilted = tuple((mz, share * np.exp((mz - 129) / 400)) for mz, share in PEAKS.items())
    project = core.optimise(with_background(Eluting(ions=tilted)), core.Report())
    ranking = Ranker(project).rank(project.targets[0], project.settings.ions)
    assert project.targets[0].masses[0] == 329
    assert ranking.measured_purity[ranking.index(458)] > 0.95


def test_a_background_that_does_not_fit_the_targets_is_named():
    core.optimise(with_background(rt_min=9.0), report := core.Report())
    assert "does not cover the time of 1 target: sterol" in report.notes[0].text
    assert "holds none of the targets" in report.notes[1].text
