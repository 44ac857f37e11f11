"""Simulated peaks among others: the noise, merged neighbours, and whose peak it is."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.runs.noise import baseline_noise
from tests.builders import Eluting, codes, compound, measure, run_of, sim_scans, target
from tests.core.peaks.in_memory import peak_in, recipe_for

ONE_ION = target(ions={100: None})
NO_RATIOS = {100: None, 150: None, 200: None}
SHORT = ((250, 360, 0.25, (100, 150, 200)),)


def learned_and_measured(*peaks):
    """The same peaks are in every run, so the reference has learned them all as one."""
    runs = [run_of(sim_scans(peaks, SHORT, seed)) for seed in range(3)]
    return peak_in(runs[0], recipe_for(ONE_ION, runs))


def test_in_a_trace_that_is_all_peaks_the_smallest_is_still_over_the_detection_limit():
    time_s = np.arange(0, 70, 0.3)
    for seed in range(50):
        rng = np.random.default_rng(seed)
        noise = gaussian_filter1d(rng.normal(size=len(time_s)), 1)
        signal = 200 + 4 * noise / noise.std()
        for rt_s in np.cumsum(rng.uniform(3.5, 7, 20)) - 4:
            signal += rng.uniform(200, 600) * np.exp(-0.5 * (time_s - rt_s) ** 2)
        assert baseline_noise(signal) < 200 / 3


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (Eluting(302.1, 7e5), "shoulder"),
        (Eluting(297.6, 3.5e5), "shoulder"),
        (Eluting(300, 1e6, sigma_s=5), "hump"),
    ],
)
def test_a_compound_that_is_under_the_peak_in_every_run_sends_it_to_review(other, words):
    peak = learned_and_measured(Eluting(), other)
    assert codes(peak) == {"poor_shape"}
    assert words in peak.flags[0].text


@pytest.mark.parametrize("area", [3e4, 1e6])
@pytest.mark.parametrize(("sigma_s", "tail"), [(0.9, 5), (2.5, -2), (3, 0)])
def test_one_compounds_odd_outline_is_found_without_a_qualifier(area, sigma_s, tail):
    peak = learned_and_measured(Eluting(area=area, sigma_s=sigma_s, tail=tail))
    assert peak.status == "found"
    assert peak.area == pytest.approx(area, rel=0.08)


def test_a_neighbour_with_a_shallow_valley_is_left_out():
    peak = learned_and_measured(Eluting(), Eluting(296.8, 2.4e5))
    assert peak.area == pytest.approx(1e6, rel=0.05)


def test_a_smaller_peak_that_is_nearer_to_the_listed_time_is_a_second_candidate():
    peaks = [Eluting(296, 1.5e7), Eluting(303.6, 2.5e5)]
    results = measure([peaks] * 3, [target(ions=NO_RATIOS)], segments=SHORT)
    assert all("second_candidate" in codes(peak) for peak in results.peaks)


def test_a_tiny_peak_on_time_is_a_second_candidate_if_the_large_one_is_out_of_tolerance():
    peaks = [Eluting(300, 2e4, ((100, 1.0),)), Eluting(308, 1e7)]
    results = measure([peaks] * 3, [target(ions=NO_RATIOS)], segments=SHORT)
    assert all("second_candidate" in codes(peak) for peak in results.peaks)


@pytest.mark.parametrize(("own_area", "is_shared"), [(0, True), (2e6, False)])
def test_a_quantifier_that_a_coeluting_targets_spectrum_explains_is_shared(own_area, is_shared):
    sugar = compound("Sugar", {100: 1.0, 150: 0.6, 200: 0.3})
    other = compound("Other", {200: 1.0})
    targets = [
        Target(one.name, 5.0, compound=one, ions=(Ion(mz),))
        for one, mz in ((sugar, 100.0), (other, 200.0))
    ]
    peaks = [Eluting(), Eluting(area=own_area, ions=((200, 1.0),))]
    results = measure([peaks], targets, segments=SHORT)
    assert results.peak("r0", "Sugar").status == "found"
    assert ("shared_peak" in codes(results.peak("r0", "Other"))) == is_shared
