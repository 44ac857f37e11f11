import doctest
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.runs.noise import baseline_noise
from simat_gui.core.peaks.measuring import detect, integrate, outline
from simat_gui.core.reports.result_tables import peaks_table
from tests.builders import Eluting, measure, target


@pytest.mark.parametrize("module", [detect, integrate, outline])
def test_the_worked_examples_hold(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("smoothing_scans", [0.01, 1, 2])
def test_noise_is_the_baselines_scatter_however_the_vendor_smoothed(smoothing_scans):
    time_s, estimates = np.arange(0, 80, 0.25), []
    for seed in range(20):
        noise = gaussian_filter1d(np.random.default_rng(seed).normal(size=320), smoothing_scans)
        peak = 1e5 * np.exp(-0.5 * (time_s - 40) ** 2)
        estimates.append(baseline_noise(1000 + 2 * time_s + peak + 10 * noise / noise.std()))
    assert np.median(estimates) == pytest.approx(10, rel=0.25)


@pytest.mark.parametrize(("sigma_s", "tail"), [(0.9, 4), (2.5, -2), (0.6, 0), (3, 0)])
def test_a_strong_peak_of_another_shape_than_its_reference_keeps_the_traces_area(sigma_s, tail):
    odd = Eluting(area=3e6, sigma_s=sigma_s, tail=tail)
    peak = measure([[odd], *[[Eluting()]] * 5]).peaks[0]
    assert (peak.status, peak.integration) == ("found", "baseline")
    assert peak.area == pytest.approx(3e6, rel=0.025)


def test_fits_can_be_forbidden_for_the_project_or_one_target():
    runs = [[Eluting(), Eluting(302.2, 5e5, ((100, 1),))], *[[Eluting()]] * 3]
    forbidding = PeakSettings(fitted_areas=False)
    for settings, own, fitted in (
        (None, None, True),
        (forbidding, None, False),
        (None, False, False),
        (forbidding, True, True),
    ):
        peak = measure(runs, [replace(target(), fitted_areas=own)], settings).peaks[0]
        assert (peak.integration == "fit", peak.status == "found") == (fitted, fitted)


def test_anyone_can_recompute_a_trace_area_from_the_table(demo):
    table, checked = peaks_table(demo.results), 0
    for peak, cells in zip(demo.results.peaks, table.rows, strict=True):
        row = dict(zip(table.header, cells, strict=True))
        if row["integration"] in ("baseline", "drop", "skim"):
            time_s = np.linspace(60 * row["start_min"], 60 * row["end_min"], 2001)
            known = np.isfinite(signal := peak.trace.signal[0])
            net = np.interp(time_s, peak.trace.time_s[known], signal[known])
            net -= np.linspace(row["baseline_start"], row["baseline_end"], 2001)
            assert np.trapezoid(net, time_s) == pytest.approx(row["area"], rel=0.002)
            checked += 1
    assert checked > 300


@given(st.floats(2.5, 6), st.floats(-6, 6), st.floats(0, 1.5))
def test_no_height_exceeds_the_trace(power, apart_s, size):
    peaks = [Eluting(area=10**power), Eluting(300 + apart_s, size * 10**power, ((100, 1),))]
    peak = measure([peaks, [Eluting()]]).peaks[0]
    for ion, signal in zip(peak.ions, peak.trace.signal, strict=True):
        assert (ion.height or 0) <= signal.max() - min(ion.baseline or [0]) + 1e-3


def test_an_absent_target_names_the_stranger_and_states_a_true_limit():
    stranger = Eluting(301, 1e6, ((100, 1),))
    peak = measure([[stranger], *[[Eluting()]] * 3]).peaks[0]
    assert peak.status == "absent"
    assert "5.017 min is not the target: it lacks m/z 150 and 200" in peak.remark
    limit = float(re.search(r"up to ([\d,]+)", peak.remark)[1].replace(",", ""))
    assert limit >= np.ptp(peak.trace.signal[0]) > 4e5


def test_a_lone_large_peak_off_its_time_is_never_absent():
    runs = [[Eluting(300)]] * 4 + [[Eluting(304)], [Eluting(312)]]
    peaks = measure(runs, [target(ions={100: None})]).peaks
    assert [peak.status for peak in peaks[4:]] == ["found", "review"]
