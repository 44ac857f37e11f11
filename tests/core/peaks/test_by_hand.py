"""Integration by hand."""

import pytest
from msgspec.structs import replace

from simat_gui.core import Report, quantify
from simat_gui.core.peaks.manual import Bounds, integrated, moved_to
from simat_gui.core.steps.batch.curation import set_bounds
from simat_gui.core.steps.batch.references import pick_reference
from simat_gui.core.support.messages import InputError
from tests.builders import Eluting, codes, measured_project, run_of, sim_scans, target
from tests.core.peaks.in_memory import DEFAULTS, peak_in, recipe_for

IONS = (100, 150, 200)


def measured(*peaks, segments=((250, 350, 0.25, IONS),)):
    run = run_of(sim_scans(peaks, segments))
    return peak_in(run, recipe_for(target(), [run]))


@pytest.fixture(scope="module")
def split():
    """Two equal tops that were taken as one, with their valley at 300 s."""
    return measured(Eluting(298.9, sigma_s=0.7), Eluting(301.1, sigma_s=0.7))


def test_a_bound_in_a_valley_drops_a_line_on_every_ion(split):
    dragged = moved_to(split, split.start_min, 5.0)
    for bounds in (dragged, Bounds(split.start_min, 5.0), Bounds(5.0, split.end_min)):
        peak = integrated(split, bounds, DEFAULTS)
        assert [ion.area for ion in peak.ions] == pytest.approx([1e6, 6e5, 3e5], rel=0.01)
        assert peak.ions[0].baseline == pytest.approx((500, 500), abs=100)
        assert (peak.flags, peak.status) == ((), "found")


def test_a_bound_moved_by_one_scan_changes_next_to_nothing(split):
    for peak in (split, replace(split, noise=None)):  # the second is from an older project
        moved = integrated(peak, moved_to(peak, peak.start_min, peak.end_min + 0.25 / 60), DEFAULTS)
        assert moved.area == pytest.approx(peak.area, rel=1e-3)
        assert moved.signal_to_noise == pytest.approx(peak.signal_to_noise, rel=1e-3)


def test_the_cut_flag_follows_the_bounds():
    peak = measured(Eluting(), segments=((250, 301.3, 0.25, IONS), (301.5, 350, 0.25, (50, 60))))
    assert "cut" in codes(peak)
    wider = moved_to(peak, peak.start_min - 0.02, peak.end_min)
    assert "cut" in codes(integrated(peak, wider, DEFAULTS))
    narrower = moved_to(peak, peak.start_min, 300.5 / 60)
    assert "cut" not in codes(integrated(peak, narrower, DEFAULTS))


def test_a_second_candidate_inside_the_new_bounds_is_no_longer_named():
    peak = measured(Eluting(296.5), Eluting(303.5))
    assert codes(peak) == {"second_candidate"}
    nudged = moved_to(peak, peak.start_min - 0.005, peak.end_min)
    assert codes(integrated(peak, nudged, DEFAULTS)) == {"second_candidate"}
    both = integrated(peak, moved_to(peak, 292 / 60, 308 / 60), DEFAULTS)
    assert "second_candidate" not in codes(both)


def test_another_peak_drawn_by_hand_has_its_ratios_checked():
    peak = measured(Eluting(), Eluting(305.5, 5e5, ((100, 1), (150, 0.1)), sigma_s=0.5))
    (flag,) = integrated(peak, Bounds(303.7 / 60, 308 / 60), DEFAULTS).flags
    assert "m/z 150 is 10% of the quantifier, not 60%" in flag.text


def test_a_copied_bound_needs_review_on_a_flank_and_not_in_a_valley():
    peak = measured(Eluting(), Eluting(304.2, 5e5, ((100, 1),)))
    peak = replace(peak, status="found", flags=())
    for end_s, expected in ((301.2, {"bounds_copied"}), (302.2, set())):
        copied = integrated(peak, Bounds(296 / 60, end_s / 60), DEFAULTS, seen=False)
        assert codes(copied) == expected


def test_the_peak_that_is_made_the_reference_is_no_longer_off_its_time():
    project = measured_project([[Eluting(), Eluting(309, 1e5)]] * 2)
    cell = project.results.peaks[0].cell
    project = set_bounds(project, cell, Bounds(305.5 / 60, 313 / 60), (), Report())
    assert codes(project.curated.peak(*cell)) == {"rt_off"}
    peak = quantify(pick_reference(project, cell), Report()).curated.peak(*cell)
    assert (peak.status, peak.flags) == ("found", ())


def test_bounds_between_two_scans_are_refused(split):
    with pytest.raises(InputError, match="no scan between"):
        integrated(split, Bounds(300.05 / 60, 300.2 / 60), DEFAULTS)


def test_moving_the_baseline_keeps_a_qualifier_s_neighbour_out_of_its_ratio():
    peak = measured(Eluting(), Eluting(303.5, 1e6, ((150, 1),)))
    wider = Bounds(peak.start_min, peak.end_min + 1 / 60, 600, 600)
    ratios = [ion.ratio for ion in peak.ions]
    assert [ion.ratio for ion in integrated(peak, wider, DEFAULTS).ions] == ratios
    half = integrated(peak, Bounds(peak.start_min, 300.5 / 60), DEFAULTS)
    assert half.ions[1].ratio != ratios[1]
