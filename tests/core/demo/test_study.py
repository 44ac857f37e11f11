from simat_gui.core.demo.catalogue import cached_study
from simat_gui.core.formats.project_file import read_project
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.inputs.retention_edits import set_markers
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.support.messages import Report
from tests.builders import codes


def test_the_study_is_complete_and_has_something_to_curate(demo):
    assert (len(demo.targets), len(demo.library.compounds)) == (25, 175)
    assert {run.sample.type for run in demo.runs} == {"blank", "standard", "qc", "sample"}
    assert [p.cell for p in demo.results.peaks if "clipped" in codes(p)] == [
        ("sample_3", "Lactic acid 2TMS")
    ]
    assert {p.target for p in demo.results.peaks if "quantifier_interfered" in codes(p)} == {
        "Malic acid 3TMS"
    }
    drifts = [drift for _, drift in demo.results.drift_s]
    assert max(drifts) - min(drifts) > 2


def test_everything_says_that_it_is_simulated(demo, demo_path):
    assert all(run.simulated for run in (*demo.runs, *demo.batch.backgrounds))
    assert all("not a reference spectrum" in c.comment for c in demo.library.compounds)
    assert "SIMULATED" in (demo_path.parent / "SIMULATED.txt").read_text()


def test_the_full_scan_run_holds_the_markers(demo, demo_path):

    report, folder = Report(), demo_path.parent
    project = add_runs(
        demo.with_batch(runs=(), results=None), [folder / "simulated_full_scan.cdf"], report
    )
    results = quantify(
        set_markers(project, folder / "simulated_markers.msl", report), report
    ).results
    assert [round(time.rt_min, 2) for time in results.markers] == list(
        demo.method.ri_table.rt_min[1:]
    )


def test_the_study_is_seeded_and_made_once(demo, tmp_path):
    path = cached_study(tmp_path, Report())
    assert [run.checksum for run in read_project(path).project.runs] == [
        run.checksum for run in demo.runs
    ]
    made = path.stat().st_mtime_ns
    assert cached_study(tmp_path, Report()).stat().st_mtime_ns == made
