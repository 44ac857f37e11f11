import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.peaks import rows
from simat_gui.core.peaks.outline import Stretch, outline_peaks
from tests.builders import Eluting


@given(st.integers(0, 10_000))
def test_interpolation_is_numpys_row_by_row(seed):
    rng = np.random.default_rng(seed)
    time_s = rng.uniform(0.1, 1, (3, 12)).cumsum(axis=1)
    signal = np.where(rng.random((3, 2, 12)) < rng.random(), np.nan, rng.normal(size=(3, 2, 12)))
    at_s = np.sort(rng.uniform(-1, 9, (3, 20)))
    values = rows.interpolate(time_s, signal, at_s)
    for run, ion in np.ndindex(3, 2):
        known = np.isfinite(own := signal[run, ion])
        wanted = np.interp(at_s[run], time_s[run, known], own[known]) if known.any() else 0
        assert values[run, ion] == pytest.approx(wanted)


@given(st.integers(0, 10_000))
def test_a_runs_outline_does_not_depend_on_the_longer_runs_beside_it(seed):
    rng = np.random.default_rng(seed)
    last = rng.integers(40, 200, 4)
    time_s = (np.arange(200) * rng.uniform(0.15, 0.5, (4, 1))) + 295
    peaks = Eluting().profile(time_s) + Eluting(rng.uniform(302, 306), 5e5).profile(time_s)
    signal = rng.normal(500, 30, (4, 2, 200)) + peaks[:, None]
    scans = rows.spanning(0 * last, last)
    padded = Stretch(rows.gather(time_s, scans), rows.gather(signal, scans), last)
    together = outline_peaks(padded, np.full(4, 300.0), 2.1, np.full(4, 30.0))
    for r, end in enumerate(last):
        own = Stretch(time_s[[r], : end + 1], signal[[r], :, : end + 1], last[[r]])
        alone = outline_peaks(own, np.full(1, 300.0), 2.1, np.full(1, 30.0))
        assert alone.how[0] == together.how[r]
        for name in ("found", "first", "last", "apex_s", "width_s", "baseline", "valley", "unrest"):
            assert getattr(alone, name)[0] == pytest.approx(getattr(together, name)[r]), name
