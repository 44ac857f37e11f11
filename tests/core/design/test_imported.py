import shutil

import pytest

from simat_gui import core
from simat_gui.core.design.method import build_method
from simat_gui.core.design.tolerance import drift_sentence
from simat_gui.core.reports.method_tables import sim_table
from simat_gui.core.steps.method.designing import import_method
from tests.builders import target

ACQ_MS = """[General]
Group Ions=1
Solvent Delay=2
[Ions 1]
Start Time=2
Number of Ions=1
Ion 1=74.0,50
"""


@pytest.fixture
def method_file(tmp_path):
    (path := tmp_path / "acq.ms").write_text(ACQ_MS)
    return path


def checked_against(path, mz=74):
    project = core.Project(targets=(target("Y", 630, {mz: 1}),))
    return build_method(import_method(project, path, core.Report()))


def test_a_method_without_a_run_time_is_given_no_end(method_file):
    method = checked_against(method_file)
    (problem,) = method.problems
    assert "does not say when the run ends. Check that it lasts until 11.00 min" in problem.text
    assert [row[2] for row in sim_table(method).rows] == [None]
    sentence = drift_sentence(method, core.Project().settings.method)
    assert "if the run lasts until 11.00 min" in sentence


def test_a_run_gives_the_end_that_its_method_file_lacks(reference, tmp_path):
    run = shutil.copytree(reference / "explosives/runs/03.D", tmp_path / "03.D")
    shutil.copytree(reference / "explosives/method.M", run / "copy.M")
    method = checked_against(run)
    assert method.stated_end_min(len(method.segments) - 1) == pytest.approx(9.99, abs=0.01)
    assert method.problems[0].severity == "unmeasured"


@pytest.mark.parametrize(("mz", "is_off"), [(74.1, False), (74.6, True)])
def test_a_table_that_is_off_the_mass_peak_is_questioned(method_file, mz, is_off):
    briefs = [problem.brief for problem in checked_against(method_file, mz).problems]
    assert ("the table's m/z is off" in briefs) == is_off
