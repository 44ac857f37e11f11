from concurrent.futures import ThreadPoolExecutor

import pytest

from simat_gui.core import Project, Report, add_runs, profile, quantify
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.session import workers
from simat_gui.core.steps.batch import quantifying


@pytest.fixture(scope="module")
def small(demo):
    unlearned = demo.with_method(references=(), time_scale=None)
    return unlearned.with_batch(runs=demo.runs[:6], results=None, manual_peaks=())


def test_processes_and_threads_give_what_one_core_gives(small, monkeypatch):
    monkeypatch.setattr(workers, "_PEAKS_A_WORKER", 1)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    monkeypatch.setattr(quantifying, "_RUNS_A_TASK", 4)
    alone = quantify(small, Report()).results
    monkeypatch.setattr(quantifying, "_RUNS_A_TASK", 2)
    assert workers.quantify_on_all_cores(small, Report()).results.peaks == alone.peaks
    with ThreadPoolExecutor(3) as threads:
        assert quantify(small, Report(), executor=threads).results.peaks == alone.peaks


def test_runs_are_added_and_profiled_alike_on_processes(demo, demo_path, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_RUNS_A_WORKER", 1)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    first_minutes = read_run(demo_path.with_name("simulated_full_scan.cdf")).full_scan.span(0, 600)
    write_andi(tmp_path / "a.cdf", first_minutes, "SIMULATED test run")
    scan = (tmp_path / "a.cdf").read_bytes()
    for name, data in (("b", scan), ("cut", scan[:5000])):
        (tmp_path / f"{name}.cdf").write_bytes(data)
    empty, report = Project(demo.library), Report()
    with workers.Cores() as cores:
        added = cores.add_runs(empty, [tmp_path], report)
        assert added == add_runs(empty, [tmp_path], Report())
        alone = profile(added, Report()).profile
        assert alone.hits and cores.profile(added, Report()).profile == alone
    assert ["cut.cdf: is damaged" in note.text for note in report.notes] == [True]
