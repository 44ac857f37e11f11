"""Whatever a run holds, measuring it ends in peaks whose numbers make sense."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core import PeakSettings
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.peaks.candidates import candidates_of
from simat_gui.core.peaks.manual import integrated
from tests.builders import Eluting, run_of, sim_scans, target
from tests.core.peaks.in_memory import peak_in, recipe_for


def odd_run(rng):
    """Any scan rate, a border anywhere, and spikes, clipping or a recording threshold."""
    peaks = [
        Eluting(
            rng.normal(300, 6), 10 ** rng.uniform(2, 8),
            ((100, 1), (150, rng.choice([0, 0.6, 2])), (200, rng.choice([0, 0.3]))),
            10 ** rng.uniform(-1, 0.8),
        )
        for _ in range(rng.integers(6))
    ]  # fmt: skip
    edges_s = np.sort(rng.uniform(255, 345, 3)) + np.array([-4, 0, 4])
    ion_sets = (100, 150, 200), (100, 150, 200), (100, 150), (150, 200)
    segments = [
        (start_s, end_s, 10 ** rng.uniform(-1.3, 0.3), ion_sets[rng.integers(4)])
        for start_s, end_s in (edges_s[:2], edges_s[1:])
    ]
    scans = sim_scans(peaks, segments, rng.integers(1000), level=rng.choice([0.0, 3, 500]))
    intensity = np.where(scans.intensity < rng.choice([0, 0, 600]), 0, scans.intensity)
    intensity[rng.integers(len(intensity), size=rng.integers(3))] = 1e6
    return run_of(Scans(scans.time_s, scans.first_point, scans.mz, intensity))


def check_odd_runs(seed):
    rng, settings = np.random.default_rng(seed), PeakSettings(fitted_areas=bool(seed % 5))
    runs = [odd_run(rng) for _ in range(3)]
    wanted = target() if seed % 3 else target(ions={100: None, 150: None})
    recipe = recipe_for(wanted, runs, settings)
    for run in runs:
        peak = peak_in(run, recipe)
        assert (peak.area is None) == (peak.status in ("absent", "not_monitored"))
        if peak.area is not None:
            assert peak.area > 0 and peak.start_min < peak.end_min
            numbers = [n for ion in peak.ions for n in (ion.area, ion.height, ion.shape_score) if n]
            assert all(map(math.isfinite, [*numbers, peak.scores.overall if peak.scores else 0]))
        for candidate in candidates_of(peak):
            assert integrated(peak, candidate.bounds, settings).area > 0


@given(st.integers(0, 100_000))
def test_odd_runs_are_measured_without_a_fault(seed):
    check_odd_runs(seed)
