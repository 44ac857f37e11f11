from dataclasses import replace

import numpy as np
import pytest

from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.model.method.settings import PeakSettings
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.batch.references import update_times
from simat_gui.core.steps.inputs.library_edits import add_libraries
from simat_gui.core.steps.inputs.retention_edits import set_ri_table
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.steps.inputs.target_edits import add_targets
from simat_gui.core.support.messages import Report
from tests.builders import Eluting, codes, measure, rows_of, target, write_run

IONS = (100, 150, 200)


def alone(*peaks, **more):
    return measure([peaks], **more).peaks[0]


@pytest.mark.parametrize("tail", [0, 2, -1.5])
@pytest.mark.parametrize(
    ("width_s", "interval_s"), [(1.5, 0.05), (1.5, 0.5), (4, 0.25), (6, 2), (15, 0.05), (15, 2)]
)
def test_any_width_scan_rate_and_tail_without_tuning(width_s, interval_s, tail):
    sigma_s = width_s / 2.355 / (1.5 if tail else 1)
    peak = alone(Eluting(302, sigma_s=sigma_s, tail=tail), segments=((150, 450, interval_s, IONS),))
    assert peak.status == "found"
    assert peak.area == pytest.approx(1e6, rel=0.03)
    assert peak.rt_min * 60 == pytest.approx(302, abs=max(0.1 * width_s, 0.3 * interval_s))
    assert [ion.ratio for ion in peak.ions] == pytest.approx([1, 0.6, 0.3], rel=0.03)


def test_noise_is_absent_and_has_no_area():
    results = measure([[]] * 12)
    assert {(peak.status, peak.area) for peak in results.peaks} == {("absent", None)}


def test_an_ion_that_was_not_scanned_is_not_monitored():
    assert alone(Eluting(), segments=((200, 400, 0.25, (150, 200)),)).status == "not_monitored"
    assert alone(Eluting(), targets=[target(rt_s=900)]).status == "not_monitored"
    peak = alone(Eluting(), segments=((200, 400, 0.25, (100, 150)),))
    assert (peak.status, peak.ions[2].area) == ("found", None)


def test_a_peak_across_a_border_is_measured_in_seconds_not_scans():
    peak = alone(Eluting(), segments=((200, 300.3, 0.17, IONS), (300.3, 400, 0.6, (*IONS, 250))))
    assert peak.status == "found"
    assert peak.area == pytest.approx(1e6, rel=0.02)


@pytest.mark.parametrize(
    ("code", "peaks", "more"),
    [
        ("rt_off", [Eluting(309)], {}),
        ("clipped", [Eluting(area=4e7)], {}),
        ("cut", [Eluting()], {"segments": ((200, 300.9, 0.25, IONS), (301, 400, 0.25, (50, 60)))}),
        ("few_points", [Eluting(sigma_s=0.7)], {"segments": ((200, 400, 2, IONS),)}),
        ("low_signal", [Eluting(area=1000)], {"settings": PeakSettings(min_signal_to_noise=30)}),
        ("poor_shape", [Eluting(299, sigma_s=0.7), Eluting(301.1, sigma_s=0.7)], {}),
        ("second_candidate", [Eluting(296.5), Eluting(303.5)], {}),
        ("ion_ratio", [Eluting(ions=((100, 1), (150, 1.3), (200, 0.9)))], {}),
        ("quantifier_interfered", [Eluting(), Eluting(300.1, 8e5, ((100, 1),))], {}),
    ],
)
def test_each_doubt_is_flagged_in_words(code, peaks, more):
    peak = alone(*peaks, **more)
    assert peak.status == "review"
    assert code in codes(peak)
    assert all(flag.text.endswith(".") and " " in flag.text for flag in peak.flags)


def test_a_split_peak_is_measured_whole():
    assert alone(Eluting(299, sigma_s=0.7), Eluting(301.1, sigma_s=0.7)).area == pytest.approx(
        2e6, rel=0.03
    )


def test_an_interfered_quantifier_names_the_cleaner_ion():
    peak = alone(Eluting(), Eluting(300.1, 8e5, ((100, 1),)))
    assert "allows, which is the cleaner ion" in peak.flags[0].text


def test_qualifiers_that_disagree_name_no_cleaner_ion():
    peak = alone(Eluting(), Eluting(300.1, 8e5, ((100, 1), (200, 0.3))))
    assert "m/z 150 allows, though another qualifier agrees" in peak.flags[0].text


def test_one_interfered_qualifier_does_not_sink_the_peak():
    peak = alone(Eluting(), Eluting(300.6, 5e6, ((150, 1),)))
    assert peak.status == "found"
    assert peak.area == pytest.approx(1e6, rel=0.02)


@pytest.mark.parametrize(("apart_s", "size"), [(2.2, 0.5), (3, 1), (-3.2, 4), (4.5, 20)])
def test_a_neighbour_on_the_quantifier_is_kept_out_of_the_area(apart_s, size):
    peak = alone(Eluting(), Eluting(300 + apart_s, size * 1e6, ((100, 1),)))
    assert peak.area == pytest.approx(1e6, rel=0.08)
    assert peak.integration in ("fit", "drop", "skim")


@pytest.mark.parametrize(("apart_s", "size"), [(3, 1), (4, 1), (-3.5, 3)])
def test_a_neighbour_on_every_ion_is_kept_out_of_the_area(apart_s, size):
    stranger = Eluting(300 + apart_s, size * 1e6, ((100, 1), (150, 0.2), (200, 1)))
    peak = measure([[Eluting(), stranger], *[[Eluting()]] * 3]).peaks[0]
    assert peak.area == pytest.approx(1e6, rel=0.03)


def test_a_shoulder_on_every_ion_is_flagged():
    stranger = Eluting(302.2, 3e5, ((100, 1), (150, 0.2), (200, 1)))
    assert measure([[Eluting(), stranger], *[[Eluting()]] * 3]).peaks[0].status == "review"


def test_a_target_that_only_its_qualifiers_show_is_not_absent():
    stranger = Eluting(301.7, 2e6, ((100, 1),))
    peak = measure([[Eluting(), stranger], *[[Eluting()]] * 3]).peaks[0]
    assert peak.area == pytest.approx(1e6, rel=0.1)


def test_a_rider_on_a_large_tail_is_measured_or_else_flagged():
    tail = Eluting(283, 3e7, sigma_s=2, tail=3)
    skimmed = alone(Eluting(area=2e6), tail)  # a straight skim loses what the flank sags under it
    assert (skimmed.integration, skimmed.area) == ("skim", pytest.approx(2e6, rel=0.1))
    assert alone(Eluting(area=2e5), tail).status == "review"


def test_the_right_ratios_beat_a_larger_and_nearer_stranger():
    peak = alone(Eluting(305, 1e5), Eluting(299, 3e6, ((100, 1), (150, 0.05), (200, 0.02))))
    assert round(peak.rt_min * 60) == 305


@pytest.mark.parametrize("ions", [{100: None}, {100: None, 150: None}])
def test_one_ion_or_no_reference_ratios(ions):
    peak = alone(Eluting(), Eluting(314, 3e6), targets=[target(ions=ions)])
    assert (peak.status, round(peak.area / 1e6, 1)) == ("found", 1)


def test_labelled_runs_keep_their_peak():
    runs = [
        [Eluting(area=share * 1e6, ions=((100, 1), (150, 0.6 / share)))]
        for share in (1, 1, 1, 0.3, 0.1, 0.2)
    ]
    no_reference = measure(runs, [target(ions={100: None, 150: None})])
    assert {peak.status for peak in no_reference.peaks} == {"found"}
    against_library = measure(runs, [target(ions={100: 1, 150: 0.6})])
    assert [peak.status for peak in against_library.peaks] == ["found"] * 3 + ["review"] * 3


def test_two_isomers_never_share_a_peak_unflagged():
    isomers = [target("first", 300), target("second", 306)]
    both = measure([[Eluting(303), Eluting(309, 3e5)]], isomers)
    assert [round(peak.rt_min * 60) for peak in both.peaks] == [303, 309]
    one = measure([[Eluting(302.8)]], isomers)
    assert [peak.status for peak in one.peaks] == ["review", "review"]
    assert "second" in one.peaks[0].flags[0].text
    assert "first" in one.peaks[1].flags[0].text


def test_an_isomer_missing_from_one_run_is_absent_there():
    runs = [[Eluting(300), Eluting(305)]] * 3 + [[Eluting(300)]]
    results = measure(runs, [target("first", 300), target("second", 305)])
    assert [peak.status for peak in results.of_run("r3")] == ["found", "absent"]


def test_two_fragments_of_one_compound_share_its_peak():
    fragments = [target("a", ions={100: None, 150: None}), target("b", ions={150: None, 100: None})]
    assert [(p.status, round(p.area / 1e5)) for p in measure([[Eluting()]], fragments).peaks] == [
        ("found", 10),
        ("found", 6),
    ]


def test_ratio_tolerances_are_relative_or_absolute_and_per_target():
    peak = Eluting(ions=((100, 1), (150, 0.14)))

    def status(settings=None, **own):
        return alone(
            peak, targets=[target(ions={100: 1, 150: 0.1}, **own)], settings=settings
        ).status

    assert status() == "review"
    assert status(PeakSettings(ratio_tolerance_pct=5, ratio_tolerance_mode="absolute")) == "found"
    assert status(ratio_tolerance_pct=50) == "found"


def test_the_standards_are_the_reference_unless_the_library_is_chosen():
    runs, samples = (
        [[Eluting(ions=((100, 1), (150, 1.2), (200, 0.6)))]] * 2,
        [Sample("standard"), Sample()],
    )
    by_library = PeakSettings(ratio_reference="library")
    assert measure(runs, settings=by_library, samples=samples).peaks[1].status == "review"
    peak = measure(runs, samples=samples).peaks[1]
    assert (peak.status, round(peak.ions[1].expected_ratio, 1)) == ("found", 1.2)


TIMES_S = (300, 410, 505, 640, 720, 830)
LONG = ((200, 950, 0.3, IONS),)
SIX = [target(f"T{n}", t) for n, t in enumerate(TIMES_S)]


def test_each_runs_drift_is_followed():
    drifts = (0, 1, -1, 14, 0.5)
    results = measure(
        [[Eluting(t + drift) for t in TIMES_S] for drift in drifts], SIX, segments=LONG
    )
    assert {peak.status for peak in results.peaks} == {"found"}
    assert [drift for _, drift in results.drift_s] == pytest.approx(np.array(drifts) - 0.5, abs=0.2)


def test_a_peak_that_is_late_in_a_run_on_time_is_flagged():
    runs = [[Eluting(t) for t in TIMES_S]] * 6 + [[Eluting(t + 4 * (t == 505)) for t in TIMES_S]]
    results = measure(runs, SIX, segments=LONG)
    assert {p.cell: codes(p) for p in results.peaks if p.flags} == {("r6", "T2"): {"unlike_batch"}}


def test_with_nothing_to_show_the_drift_a_late_peak_is_found():
    results = measure([[Eluting()]] * 6 + [[Eluting(304)]])
    assert {peak.status for peak in results.peaks} == {"found"}


def test_a_series_on_one_ion_shows_the_drift():
    times, sizes = (240, 262, 284, 306, 328), np.random.default_rng(0).uniform(5e5, 1e6, (3, 5))
    runs = [[Eluting(t + 2 * n, a) for t, a in zip(times, sizes[n], strict=True)] for n in range(3)]
    results = measure(runs, [target(f"C{t}", t) for t in times])
    assert [drift for _, drift in results.drift_s] == pytest.approx([-2, 0, 2], abs=0.2)


def test_a_solvent_blank_is_not_given_a_drift():
    results = measure(
        [[Eluting(t) for t in TIMES_S]] * 3 + [[Eluting(312, 3e3), Eluting(395, 3e3)]],
        SIX,
        segments=LONG,
    )
    assert dict(results.drift_s)["r3"] == pytest.approx(0, abs=0.2)


def test_a_column_trim_is_recognised_and_updating_is_one_action(tmp_path):
    run = write_run(tmp_path / "r.cdf", [Eluting(t - 20) for t in TIMES_S], segments=LONG)
    report = Report()
    project = quantify(add_runs(Project(targets=tuple(SIX)), [run], report), report)
    assert {peak.status for peak in project.results.peaks} == {"found"}
    assert "20 s earlier" in findings(project)[0].text
    updated = update_times(project)
    assert [60 * t.rt_min + 20 for t in updated.targets] == pytest.approx(TIMES_S, abs=0.2)
    assert quantify(updated, Report()).results.method_shift_s == 0


def test_rt_and_ri_in_conflict_are_both_searched_and_said(tmp_path):
    project = Project(targets=(target(ri=1020.0),)).with_method(
        ri_table=RiTable((4.0, 6.0), (900.0, 1100.0))
    )
    project = add_runs(project, [write_run(tmp_path / "r.cdf", [Eluting(318)])], Report())
    (peak,) = quantify(project, Report()).results.peaks
    assert round(peak.rt_min * 60) == 318
    assert "rt_ri_conflict" in codes(peak)


def test_the_peak_finder_and_the_calibration_can_be_replaced(tmp_path):
    class Doubling:
        def __init__(self, table):
            self.ri, self.rt_min = lambda rt_min: 200 * rt_min, lambda ri: ri / 200

    project = Project(targets=(target(),)).with_method(ri_table=RiTable((4.0, 6.0), (1.0, 2.0)))
    project = add_runs(
        project, [write_run(tmp_path / "r.cdf", [Eluting(), Eluting(309, 2e5)])], Report()
    )
    (peak,) = quantify(
        project, Report(), peak_finder=lambda time_s, signal: [309], calibrate=Doubling
    ).results.peaks
    assert (round(peak.rt_min * 60), round(peak.ri)) == (309, 1030)
    assert (
        quantify(project, Report(), peak_finder=lambda *_: []).results.peaks[0].status == "absent"
    )


def test_results_depend_on_neither_the_order_of_runs_nor_the_sample_sheet(demo):
    shuffled = tuple(replace(run, sample=Sample()) for run in demo.runs[::-1])
    again = quantify(demo.with_batch(runs=shuffled), Report()).results
    assert all(again.peak(*peak.cell) == peak for peak in demo.results.peaks)


@pytest.mark.parametrize("with_table", [False, True])
def test_all_seventeen_published_plasma_peaks(reference, with_table):
    folder, report = reference / "plasma", Report()
    project = add_targets(
        add_libraries(Project(), [folder / "library.msl"], report), folder / "targets.txt", report
    )
    project = set_ri_table(project, folder / "RIStandards.csv", report) if with_table else project
    results = quantify(add_runs(project, [folder / "1_QC.CDF"], report), report).results
    for row in rows_of(folder / "expected.csv"):
        expected = pytest.approx(float(row["rt_min"]), abs=float(row["tolerance_min"]))
        assert results.peak("1_QC", row["target"]).rt_min == expected, row["compound"]


def test_the_real_cells_batch(reference):
    folder, report = reference / "cells", Report()
    results = quantify(
        add_runs(add_targets(Project(), folder / "targets.csv", report), [folder], report), report
    ).results
    close = []
    for row in rows_of(folder / "expected.csv"):
        peak = results.peak(row["run"], row["target"])
        if row["truth"] == "absent":
            assert peak.status != "found"
        else:
            assert float(row["apex_from_min"]) <= peak.rt_min <= float(row["apex_to_min"])
            close += [abs(peak.area / float(row["area"]) - 1) <= 0.1] if row["area"] else []
    assert np.mean(close) >= 0.95
