"""Simulated versions of what real batches do: long tails, and peaks that move with their amount."""

from dataclasses import replace

import numpy as np
import pytest

from simat_gui.core.model.runs.run import Scans
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.batch.findings import findings
from tests.builders import Eluting, codes, measure, measured_project, run_of, sim_scans, target
from tests.core.peaks.in_memory import peak_in, recipe_for

NO_RATIOS = target(ions={100: None, 150: None, 200: None})
SHORT = ((250, 360, 0.25, (100, 150, 200)),)


def run_with(*peaks, seed=0):
    return run_of(sim_scans(peaks, SHORT, seed))


def with_a_long_tail(area):
    """A fifth of the area lies in a tail that takes 15 s to die away."""
    return Eluting(area=0.8 * area), Eluting(301, 0.2 * area, tail=5)


@pytest.mark.parametrize("area", [3e4, 1e5, 1e7])
def test_the_baseline_stays_under_a_long_tail(area):
    recipe = recipe_for(target(), [run_with(*with_a_long_tail(1e6))] * 3)
    peak = peak_in(run_with(*with_a_long_tail(area), seed=1), recipe)
    assert (peak.status, peak.integration) == ("found", "baseline")
    assert peak.area == pytest.approx(area, rel=0.05)
    assert max(peak.ions[0].baseline) < 500 + 3 * peak.noise + 0.001 * peak.height


def test_a_tail_that_breaks_into_spikes_under_a_threshold_is_not_fitted_away():
    def thresholded(area):
        scans = sim_scans(with_a_long_tail(area), SHORT, level=20.0)
        intensity = np.where(scans.intensity < 150, 0, scans.intensity)
        return run_of(Scans(scans.time_s, scans.first_point, scans.mz, intensity))

    peak = peak_in(thresholded(1e4), recipe_for(target(), [thresholded(1e6)] * 3))
    known = peak.trace.between(280, 320)
    assert peak.integration != "fit"
    assert peak.area == pytest.approx(np.trapezoid(known.signal[0], known.time_s), rel=0.05)


def test_a_peak_among_giants_is_not_lost_in_their_noise():
    giants = [Eluting(t, 2e7, ((100, 1),), sigma_s=0.7) for t in (308, 315, 322, 329)]
    run = run_of(sim_scans([Eluting(area=5e4), *giants], ((296, 333, 0.17, (100, 150, 200)),)))
    peak = peak_in(run, recipe_for(target(), [run_with(Eluting())] * 3))
    assert peak.area == pytest.approx(5e4, rel=0.05)
    assert peak.noise < 4 * np.sqrt(2 * 500)


def test_a_compound_whose_apex_and_ratios_move_with_its_amount_is_one_compound():
    standards = [
        run_with(
            Eluting(
                300 + 0.8 * n, (n + 1) * 1e6, ((100, 1), (150, 0.6 - 0.05 * n), (200, 0.3)), 0.6
            ),
            seed=n,
        )
        for n in range(5)
    ]
    recipe = recipe_for(target(), standards, kind="standard")
    assert recipe.expected[0].stated_ratios == pytest.approx((0.5, 0.3), abs=0.01)
    assert [peak_in(run, recipe).status for run in standards] == ["found"] * 5


def test_the_peak_of_a_second_series_is_no_neighbour_of_a_blip():
    first = [run_with(Eluting(300, 5e6, sigma_s=0.5), seed=n) for n in range(2)]
    blip = Eluting(300, 2500, sigma_s=0.5)
    second = [run_with(blip, Eluting(304, 5e6, sigma_s=0.5), seed=n) for n in range(8)]
    recipe = recipe_for(target(ions={100: None}), first + second)
    peaks = [peak_in(run, recipe) for run in first + second]
    assert {(peak.status, round(peak.area / 1e6)) for peak in peaks} == {("found", 5)}


def test_a_large_isomer_that_always_stands_beside_the_target_stays_a_neighbour():
    runs = [run_with(Eluting(300, 1e5, sigma_s=0.5), Eluting(305.5, 5e5, sigma_s=0.5))] * 3
    assert peak_in(runs[0], recipe_for(target(), runs)).area == pytest.approx(1e5, rel=0.03)


@pytest.mark.parametrize("kind", ["standard", "sample"])
def test_learned_ratios_count_where_the_list_states_none(kind):
    recipe = recipe_for(NO_RATIOS, [run_with(Eluting(), seed=n) for n in range(3)], kind=kind)
    stranger = peak_in(run_with(Eluting(area=2e4, ions=((100, 1),))), recipe)
    assert (stranger.status, "lacks m/z 150" in stranger.remark) == ("absent", True)
    early_carry_over = peak_in(run_with(Eluting(293, 1e4)), recipe)
    assert (early_carry_over.status, codes(early_carry_over)) == ("review", {"rt_off"})


def test_ratios_from_samples_alone_only_cast_doubt_on_a_full_sized_peak():
    recipe = recipe_for(NO_RATIOS, [run_with(Eluting(), seed=n) for n in range(3)])
    assert codes(peak_in(run_with(Eluting(ions=((100, 1),))), recipe)) == {"ion_ratio"}


def test_in_a_tracer_study_the_standards_ratios_say_nothing():
    recipe = recipe_for(NO_RATIOS, [run_with(Eluting())] * 3, kind="standard", labelled=True)
    assert peak_in(run_with(Eluting(area=5e4, ions=((100, 1),))), recipe).status == "found"


def test_a_standard_of_other_compounds_is_not_learned_from():
    runs = [[Eluting(area=3e3)]] * 2 + [[Eluting()]] * 2
    samples = [Sample("standard", by_target=(("Other", 5.0),))] * 2 + [Sample()] * 2
    (reference,) = measured_project(runs, samples=samples, segments=SHORT).method.references
    assert (reference.source, reference.height > 3e5) == ("runs", True)


def test_a_rival_that_is_another_targets_peak_is_no_doubt():
    own = Eluting(302, ions=((100, 1),))
    other = Eluting(295, 3e6, ((100, 1), (150, 1)))
    wanted = target(rt_s=299.5, ions={100: None})
    assert codes(measure([[own, other]], [wanted], segments=SHORT).peaks[0]) == {"second_candidate"}
    owner = target("Other", 295, {150: None})
    assert measure([[own, other]], [wanted, owner], segments=SHORT).peaks[0].status == "found"


def test_the_second_candidate_is_never_the_peak_itself():
    recipe = recipe_for(target(), [run_with(Eluting(296.5), Eluting(303.5))])
    recipe = replace(recipe, scale=replace(recipe.scale, anchors=()))
    for rt_s, other_s in ((296.5, 303.5), (303.5, 296.5)):
        peak = peak_in(run_with(Eluting(rt_s), Eluting(other_s, 2e4)), recipe)
        named_s = [60 * flag.rival_min for flag in peak.flags if flag.rival_min]
        assert abs(named_s[0] - 60 * peak.rt_min) == pytest.approx(7, abs=0.3)


def test_a_single_ion_without_a_top_of_its_own_is_not_absent():
    recipe = recipe_for(target(ions={100: None}), [run_with(Eluting())] * 3)
    peak = peak_in(run_with(Eluting(), Eluting(302.9, 2.5e6)), recipe)
    assert peak.status == "review" or peak.area == pytest.approx(1e6, rel=0.1)


def test_a_small_neighbour_does_not_claim_a_trace_of_the_target():
    blip = Eluting(292, 3e3)
    recipe = recipe_for(target(), [run_with(blip, Eluting(area=1e7))] * 3, kind="standard")
    assert recipe.expected[0].neighbours
    peak = peak_in(run_with(Eluting(297.5, 3e3), seed=1), recipe)
    assert peak.area == pytest.approx(3e3, rel=0.15)


@pytest.mark.parametrize("segment", [(300.5, 360), (250, 299.5)])
def test_a_peak_whose_top_lies_beyond_its_segment_is_cut_and_not_absent(segment):
    recipe = recipe_for(target(), [run_with(Eluting())] * 3)
    late_s = -1.5 if segment[0] > 300 else 1.5
    segments = ((segment[0] - 1, segment[1] + 1, 0.25, (100, 150, 200)),)
    peak = peak_in(run_of(sim_scans([Eluting(300 + late_s)], segments)), recipe)
    assert (peak.status, "cut" in codes(peak)) == ("review", True)


def test_qualifiers_that_begin_on_a_wide_peak_still_confirm_it():
    recipe = recipe_for(target(), [run_with(Eluting())] * 3, kind="standard")
    segments = ((250, 289.5, 0.25, (100, 50)), (289.5, 360, 0.25, (100, 150, 200)))
    peak = peak_in(run_of(sim_scans([Eluting(291, 1e7, sigma_s=3)], segments)), recipe)
    assert (peak.status, "rt_off" in codes(peak)) == ("review", True)


@pytest.mark.parametrize("apart_s", [-2.1, 2.1])
@pytest.mark.parametrize("size", [1, 2])
def test_a_neighbour_on_one_qualifier_does_not_make_it_too_low(apart_s, size):
    recipe = recipe_for(target(), [run_with(Eluting())] * 3, kind="standard")
    neighbour = Eluting(300 + apart_s, size * 6e5, ((150, 1),))
    assert peak_in(run_with(Eluting(), neighbour), recipe).status == "found"


def test_a_shoulder_with_the_targets_own_ions_goes_to_review():
    recipe = recipe_for(target(), [run_with(Eluting())] * 3)
    assert codes(peak_in(run_with(Eluting(), Eluting(302.5, 4e5)), recipe)) == {"poor_shape"}


def test_a_fit_in_a_deep_overlap_is_trusted_only_with_the_shape_of_standards():
    run = run_with(Eluting(), Eluting(303, 1.5e6, ((100, 1), (150, 0.1), (200, 1))))
    for kind, status in (("standard", "found"), ("sample", "review")):
        peak = peak_in(run, recipe_for(target(), [run_with(Eluting())] * 3, kind=kind))
        assert (peak.status, peak.integration) == (status, "fit")
        assert peak.area == pytest.approx(1e6, rel=0.05)


def test_a_weak_peak_without_expected_ratios_keeps_its_feet():
    company = Eluting(288, 3e4)
    recipe = recipe_for(target(ions={100: None}), [run_with(Eluting())] * 3)
    peak = peak_in(run_with(Eluting(area=1.2e4), Eluting(298, 2e3, sigma_s=2), company), recipe)
    assert (peak.integration, peak.area) == ("baseline", pytest.approx(1.4e4, rel=0.05))


@pytest.mark.parametrize(("area", "doubted"), [(5e4, True), (2e3, False)])
def test_a_clear_peak_at_the_listed_time_is_named_when_a_larger_one_is_taken(area, doubted):
    runs = [run_with(Eluting(area=area), Eluting(305, 3e6))] * 3
    peak = peak_in(runs[0], recipe_for(target(ions={100: None}), runs))
    assert ("second_candidate" in codes(peak)) == doubted


@pytest.mark.parametrize(
    ("rt_s", "ions", "status"),
    [
        (300, ((100, 1),), "review"),
        (300, ((100, 1), (150, 0.6)), "review"),
        (300, ((100, 1), (150, 3), (200, 1.5)), "review"),
        (300, ((100, 1), (150, 3), (200, 0.3)), "found"),
        (300, ((100, 1), (150, 3)), "absent"),
        (301.5, ((100, 1),), "absent"),
    ],
)
def test_a_full_sized_peak_with_other_ions_than_the_standards(rt_s, ions, status):
    standards = [run_with(Eluting(area=area)) for area in (1e5, 1e6, 3e6)]
    recipe = recipe_for(target(), standards, kind="standard")
    recipe = replace(recipe, scale=replace(recipe.scale, anchors=()))
    assert peak_in(run_with(Eluting(rt_s, ions=ions)), recipe).status == status


@pytest.mark.parametrize("start_s", [250, 250.3, 250.6, 250.9])
def test_a_drop_line_stands_in_the_valley_wherever_the_scans_fall(start_s):
    pair = Eluting(sigma_s=1.5), Eluting(306.5, sigma_s=1.5)
    run = run_of(sim_scans(pair, ((start_s, 360, 1.2, (100, 150, 200)),)))
    peak = peak_in(run, recipe_for(target(fitted_areas=False), [run]))
    assert 60 * peak.end_min == pytest.approx(303.25, abs=0.15)
    assert peak.area == pytest.approx(1e6, rel=0.015)


def test_a_target_that_is_taken_at_another_targets_time_names_that_one():
    wanted = [target("Late", 291, {150: None}), target("Owner", 300, {100: None})]
    (finding,) = findings(measured_project([[Eluting()]] * 3, wanted, segments=SHORT))
    assert (finding.target, "an ion of Owner" in finding.text) == ("Late", True)
