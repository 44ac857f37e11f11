"""The baseline and the doubt of one peak, on traces without noise."""

import numpy as np
import pytest

from simat_gui.core.model.runs.run import Trace
from simat_gui.core.peaks.measuring.chromatogram import chromatogram
from simat_gui.core.peaks.measuring.detect import detect_peaks
from simat_gui.core.peaks.measuring.integrate import integrate

HEIGHT = 1e5


def integral(start_s, end_s, slope=0.0):
    """A Gaussian at 300 s with a sigma of 1 s, over 5,000 counts that rise by `slope` a second."""
    time_s = np.arange(start_s, end_s, 0.2)
    signal = 5000 + slope * (time_s - 300) + HEIGHT * np.exp(-0.5 * (time_s - 300) ** 2)
    trace = chromatogram(Trace(time_s, signal[None]), 300, 2.355, np.inf)
    (peak,) = detect_peaks(trace, 298, 302)
    return integrate(trace, peak)


@pytest.mark.parametrize("window_s", [(298.4, 330), (270, 301.7)])
def test_the_baseline_of_a_cut_peak_is_level_with_its_whole_side(window_s):
    found = integral(*window_s)
    assert found.baseline == pytest.approx((5000, 5000), abs=0.002 * HEIGHT)


def test_a_peak_that_begins_at_the_border_keeps_a_rising_baseline():
    found = integral(295, 330, slope=100)
    due = [5000 + 100 * (time_s - 300) for time_s in (found.start_s, found.end_s)]
    assert found.baseline == pytest.approx(due, abs=60)
    assert found.area == pytest.approx(HEIGHT * np.sqrt(2 * np.pi), rel=0.003)


def test_a_valley_and_a_slope_add_to_the_doubt():
    time_s = np.arange(270, 330, 0.2)
    pair = sum(HEIGHT * np.exp(-0.5 * (time_s - apex_s) ** 2) for apex_s in (300, 304.5))
    trace = chromatogram(
        Trace(time_s, (2e4 + 500 * (time_s - 300) + pair)[None]), 300, 2.355, np.inf
    )
    found = integrate(trace, detect_peaks(trace, 298, 302)[0])
    rise = (found.baseline[1] - found.baseline[0]) / found.height
    assert rise > 0.02
    assert found.doubt == pytest.approx((found.valley + rise) / 2, rel=0.1)
