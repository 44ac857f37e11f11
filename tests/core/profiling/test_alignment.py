"""Which unknown peaks of different runs are one compound."""

import numpy as np
import pytest

from simat_gui.core.model.runs.run import Trace
from simat_gui.core.profiling.alignment import RunFindings, gather
from simat_gui.core.profiling.deconvolution import Component


def component(rt_s, mass, signal_to_noise, front_s):
    time_s = np.arange(rt_s - front_s, rt_s + 1.2, 0.2)
    spectrum = np.zeros(300)
    spectrum[mass] = 999
    profile = Trace(time_s, np.ones((1, len(time_s))))
    return Component(rt_s, 2.0, profile, spectrum, np.array([mass]), signal_to_noise)


@pytest.mark.parametrize(
    ("run", "rt_s", "mass", "features"),
    [(1, 296, 100, 1), (0, 296, 100, 2), (1, 293, 100, 2), (1, 304, 100, 2), (1, 296, 200, 2)],
)
def test_a_like_peak_under_the_front_of_another_runs_is_the_same(run, rt_s, mass, features):
    unknowns = [[component(300, 100, 500, front_s=5)], []]
    unknowns[run].append(component(rt_s, mass, 20, front_s=1))
    on_time = np.zeros(1), np.zeros(1)
    runs = [RunFindings(str(n), [], peaks, on_time, None) for n, peaks in enumerate(unknowns)]
    assert len(gather(runs, [], [])) == features
