from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.formats.tables.retention_tables import read_ri_table
from simat_gui.core.model.method.retention import Marker, MarkerTime, RiTable
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.retention.calibration import PiecewiseLinear
from simat_gui.core.retention.drift import robust_curve
from simat_gui.core.retention.markers import find_markers, mark_outliers, marker_tables
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.inputs.retention_edits import correct_marker
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.support.messages import Report
from tests.builders import Eluting, run_of, sim_scans, spectrum, target, write_run

TABLE = RiTable((5.0, 7.0, 8.0), (800.0, 900.0, 1000.0))
MARKERS = (Marker("C9", 900, 3.6, 4.6, 87), Marker("C11", 1100, 5.4, 6.5, 87))
SEGMENTS = ((200, 400, 0.25, (87, 100, 150, 200)),)


def ladder(shift_s=0):
    return [Eluting(rt_s + shift_s, ions=((87, 1),)) for rt_s in (240, 360)]


def test_calibration_is_linear_between_and_beyond_the_standards():
    assert [PiecewiseLinear(TABLE).ri(t) for t in (4, 6, 7.5, 9)] == [750, 850, 950, 1100]


@given(st.floats(1, 30))
def test_calibration_goes_both_ways(rt_min):
    calibration = PiecewiseLinear(TABLE)
    assert calibration.rt_min(calibration.ri(rt_min)) == pytest.approx(rt_min)


def test_ten_minutes_in_the_plasma_table(reference):
    table = read_ri_table(reference / "plasma/RIStandards.csv", [])
    assert PiecewiseLinear(table).ri(10.0) == pytest.approx(953.2374, abs=1e-4)


def test_a_marker_is_the_highest_peak_in_its_window_and_noise_is_none():
    peaks = [Eluting(240, ions=((87, 1),)), Eluting(255, 2e5, ((87, 1),))]
    first, second = find_markers(run_of(sim_scans(peaks, SEGMENTS)), MARKERS)
    assert first.rt_min == pytest.approx(4.0, abs=0.002)
    assert second.rt_min is None


def test_a_marker_with_a_spectrum_ignores_a_larger_stranger():
    marker = Marker("C9", 900, 3.6, 4.6, spectrum=spectrum({87: 100, 100: 50, 150: 30}))
    peaks = [Eluting(240, 1e5, ((87, 1), (100, 0.5), (150, 0.3))), Eluting(255, 5e6, ((87, 1),))]
    assert find_markers(run_of(sim_scans(peaks, SEGMENTS)), [marker])[0].rt_min == pytest.approx(
        4.0, abs=0.002
    )


def test_outliers_are_judged_within_their_day():
    minutes = [4.0, 4.001, 3.999, 4.002, 4.05, 4.2, 4.201, 4.199, 4.2]
    samples = {f"r{n}": Sample(day="1" if n < 5 else "2") for n in range(9)}
    times = mark_outliers([MarkerTime(f"r{n}", "C9", t) for n, t in enumerate(minutes)], samples)
    assert [time.run for time in times if time.outlier] == ["r4"]


def test_runs_without_markers_borrow_their_days_ladder():
    samples = {"l1": Sample("ladder", "1"), "l2": Sample("ladder", "2"), "s": Sample(day="2")}
    times = [
        MarkerTime(run, m.name, t + k)
        for run, t in (("l1", 4), ("l2", 4.5), ("s", 1))
        for k, m in enumerate(MARKERS)
    ]
    assert marker_tables(MARKERS, times, samples)["s"].rt_min == (4.5, 5.5)


def test_markers_in_each_run_place_an_ri_only_target_and_can_be_corrected(tmp_path):
    shifts = {"a": 0, "b": 18, "c": -9}
    paths = [
        write_run(tmp_path / f"{n}.cdf", [*ladder(s), Eluting(300 + s)], segments=SEGMENTS)
        for n, s in shifts.items()
    ]
    project = Project(targets=(replace(target(), rt_min=None, ri=1000.0),), markers=MARKERS)
    project = quantify(add_runs(project, paths, Report()), Report())
    for name, shift_s in shifts.items():
        peak = project.results.peak(name, "T")
        assert (peak.status, round(peak.rt_min * 60), round(peak.ri)) == (
            "found",
            300 + shift_s,
            1000,
        )
    corrected = quantify(
        correct_marker(project, "a", "C11", MarkerTime("a", "C11", 6.1, True)), Report()
    )
    assert corrected.results.peak("a", "T").ri == pytest.approx(900 + 200 / 2.1, abs=0.5)


def test_one_ladder_run_serves_the_batch(tmp_path):
    paths = [
        write_run(tmp_path / f"{n}.cdf", p, segments=SEGMENTS)
        for n, p in (("l", ladder()), ("s", [Eluting(330)]))
    ]
    project = Project(targets=(replace(target(), rt_min=None, ri=1050.0),), markers=MARKERS)
    project = set_samples(add_runs(project, paths, Report()), {"l": Sample("ladder")})
    assert quantify(project, Report()).results.peak("s", "T").ri == pytest.approx(1050, abs=0.5)


def test_the_drift_curve_ignores_a_wrong_anchor():
    x = np.linspace(300, 1500, 15)
    y = 1 + x / 1000
    curve, _ = robust_curve(x, y + 5 * (np.arange(15) == 7), np.ones(15))
    assert curve == pytest.approx(y, abs=0.05)
