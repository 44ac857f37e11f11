"""Three things hold for every peak, however it was integrated."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.model.method.settings import PeakSettings, TracingSettings
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.noise import baseline_noise
from simat_gui.core.peaks.manual import Bounds, integrated, moved_to
from simat_gui.core.peaks.measuring.cluster import Cluster, with_isotopologues
from simat_gui.core.support.messages import InputError
from tests.builders import Eluting, run_of, sim_scans, target
from tests.core.peaks.in_memory import peak_in, recipe_for
from tests.core.peaks.test_odd_traces import odd_run

SEEDS = st.integers(0, 100_000)


def crowded_run(rng, ions=(100, 150, 200)):
    """The target among up to five strangers of any size, shape and spectrum."""
    strangers = [
        Eluting(
            rng.uniform(288, 312),
            10 ** rng.uniform(4, 7),
            tuple((mz, rng.choice([0, 0.3, 1])) for mz in ions),
            rng.uniform(0.6, 2),
            rng.choice([0, 0, 2, -2]),
        )
        for _ in range(rng.integers(1, 6))
    ]
    own = Eluting(
        area=10 ** rng.uniform(3.5, 6.5), ions=tuple(zip(ions, (1, 0.6, 0.3), strict=True))
    )
    segments = ((255, 345, 0.25, ions),)
    return run_of(
        sim_scans([own, *strangers], segments, rng.integers(1000), rng.choice([5.0, 500]))
    )


def peaks_of(seed):
    """Automatic peaks, and the same with their bounds dragged, drawn anew, or sunk under zero."""
    rng, settings = np.random.default_rng(seed), PeakSettings(fitted_areas=bool(seed % 4))
    runs = [crowded_run(rng), crowded_run(rng), odd_run(rng)]
    recipe = recipe_for(target(), runs[:2], settings)
    for peak in (peak_in(run, recipe) for run in runs):
        if peak.area is None:
            continue
        yield peak
        start, end = peak.rt_min - rng.uniform(0.01, 0.15), peak.rt_min + rng.uniform(0.01, 0.15)
        for bounds in (
            moved_to(peak, start, end),
            Bounds(start, end),
            Bounds(start, end, -1e4, -1),
        ):
            try:
                yield integrated(peak, bounds, settings)
            except InputError:
                continue


def assert_is_possible(peak):
    time_s = np.linspace(60 * peak.start_min, 60 * peak.end_min, 4001)
    for ion, signal in zip(peak.ions, peak.trace.signal, strict=True):
        assert min(ion.baseline or [0]) >= 0
        whole = np.trapezoid(np.interp(time_s, peak.trace.time_s, np.nan_to_num(signal)), time_s)
        assert (ion.area or 0) <= 1.002 * whole


@given(SEEDS)
def test_no_baseline_is_under_zero_and_no_area_exceeds_its_trace(seed):
    for peak in peaks_of(seed):
        assert_is_possible(peak)


@given(SEEDS)
def test_the_same_holds_for_every_isotopologue(seed):
    rng, mz = np.random.default_rng(seed), (232.0, 233.0, 234.0)
    cluster = Cluster(mz, "C10H26NOSi2", TracingSettings(tracer="2H" if seed % 2 else "13C"))
    run = crowded_run(rng, mz)
    peak = peak_in(run, recipe_for(target(ions={232: None}, cluster=mz, fitted_areas=False), [run]))
    ions = IonTraces(run).trace(mz + cluster.heavier_mz, 0, 1000)
    if peak.area is not None:
        assert_is_possible(with_isotopologues(peak, ions, cluster, np.inf))


@given(SEEDS)
def test_the_noise_is_the_baselines_however_many_peaks_stand_on_it(seed):
    """Peaks of up to a million times the noise leave only two seconds in every nine to the baseline."""
    rng, time_s = np.random.default_rng(seed), np.arange(0, 60, 0.17)
    signal = 1000 + rng.normal(0, 30, len(time_s))
    for rt_s in np.arange(rng.uniform(0, 9), 60, 9):
        signal += 10 ** rng.uniform(3, 7.5) * np.exp(-0.5 * ((time_s - rt_s) / 0.6) ** 2)
    assert 30 / 3 < baseline_noise(signal) < 30 * 4


@given(SEEDS)
def test_bounds_by_hand_leave_the_noise_as_it_was(seed):
    noises = {}
    for peak in peaks_of(seed):
        noise = noises.setdefault(id(peak.trace), peak.noise)
        assert peak.height / peak.signal_to_noise == pytest.approx(noise)
