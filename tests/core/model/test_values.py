import numpy as np
import pytest

from simat_gui.core import MethodSettings, ProfileSettings
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.library.spectrum import nominal, nominal_masses
from simat_gui.core.model.method.settings import Instrument, IonSettings
from simat_gui.core.model.runs.ion_traces import IonTraces, detector_ceiling, spectrum_at
from simat_gui.core.support.messages import InputError
from tests.builders import Eluting, run_of, scans_of, sim_scans, spectrum


@pytest.mark.parametrize(("mz", "mass"), [(99.7, 100), (100.69, 100), (100.7, 101), (591.4, 591)])
def test_nominal_mass_spans_minus_three_to_plus_seven_tenths(mz, mass):
    assert nominal(mz) == nominal_masses(np.array([mz], np.float32))[0] == mass


def test_exact_masses_are_summed_into_nominal_shares():
    masses, shares = spectrum({73.04: 30, 73.06: 20, 147.1: 100}).binned
    assert masses.tolist() == [73, 147]
    assert shares.tolist() == [0.5, 1.0]


def test_values_are_equal_by_content_and_read_only():
    one = spectrum({50: 1})
    assert one == spectrum({50: 1}) != spectrum({50: 2})
    with pytest.raises(ValueError, match="read-only"):
        one.mz[0] = 3


def test_names_match_regardless_of_case_and_punctuation():
    assert name_key("L-Valine (2TMS)") == name_key("l valine 2tms")
    assert name_key("\u03b2-Alanine") == name_key("beta-alanine")


def test_settings_refuse_values_outside_their_limits():
    with pytest.raises(InputError, match=r"--ions.*outside 1 to 20"):
        IonSettings(ion_count=0)
    with pytest.raises(InputError, match="outside"):
        IonSettings(delta_ri=float("nan"))
    with pytest.raises(InputError, match="longer than the longest"):
        Instrument(min_dwell_ms=200)


def test_of_two_close_ions_the_nearest_is_taken_and_never_their_sum():
    run = run_of(scans_of([{274.1: 10, 274.2: 70}] * 12))
    trace = IonTraces(run).trace([274.0, 274.2, 275.0], 0, 1000)
    assert trace.signal[:2, 0].tolist() == [10, 70]
    assert np.isnan(trace.signal[2]).all()


def test_an_ion_outside_its_segment_is_not_zero():
    run = run_of(scans_of([{50: 1, 60: 2}] * 30 + [{60: 3, 70: 4}] * 30))
    signal = IonTraces(run).trace([50, 60], 0, 1000).signal
    assert np.isnan(signal[0, 30:]).all()
    assert signal[1].tolist() == [2] * 30 + [3] * 30


def test_a_scan_that_omits_an_ion_is_bridged():
    rows = [{50: 10 * n, 60: 2} for n in range(30)]
    del rows[12][50]
    run = run_of(scans_of(rows))
    assert len(run.segments) == 1
    assert IonTraces(run).trace([50], 0, 1000).signal[0, 12] == 120


def test_full_scan_traces_are_by_nominal_mass_within_the_scanned_range():
    run = run_of(
        scans_of(
            [{50 + n / 100: 1, 99.8 + n / 100: 5, 100.5 + n / 200: 6, 120: 1} for n in range(20)]
        )
    )
    signal = IonTraces(run).trace([100, 110, 300], 0, 1000).signal
    assert run.mode == "scan"
    assert signal[:2, 3].tolist() == [11, 0]
    assert np.isnan(signal[2]).all()
    assert spectrum_at(run, 63 / 60)[1].intensity.tolist() == [1, 5, 6, 1]


def test_a_flat_top_at_any_level_is_a_ceiling():
    assert detector_ceiling(run_of(sim_scans([Eluting()]))) == np.inf
    assert detector_ceiling(run_of(sim_scans([Eluting()], ceiling=200_000))) == 200_000


def test_released_settings_keep_their_positions():
    assert MethodSettings(0.3).margin_min == 0.3
    assert ProfileSettings("apex", 10, 2, 3, "stein_scott").match == "stein_scott"
