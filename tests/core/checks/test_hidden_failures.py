"""A failure must not go away because its run is missing, repeated, or in an earlier batch."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs
from pypdf import PdfReader

from simat_gui.core import (
    Report,
    export_report,
    load_project,
    result_frames,
    save_project,
    set_rules,
)
from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.results.peak import IonPeak
from simat_gui.core.model.results.verdict import verdict_on
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.batch import decisions
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.method.stored_methods import method_of
from tests.core.checks.test_one_verdict import later_batch, letters, result
from tests.core.quantitation.made_up import LEVELS, SOUND, batch, run

EPA = "epa-8270e"
DAILY = "ccv", "blank", "lcs", "s1"


@pytest.mark.parametrize("rules", ["default", EPA])
@pytest.mark.parametrize(
    ("listed", "marked"),
    [
        (Sample("qc", concentration=3), {"s1", "s2", "s3", "s4"}),
        (Sample("matrix spike", concentration=3, parent="s2"), {"s2"}),
        (Sample("blank", batch="another"), set()),
        (Sample("sample"), set()),
    ],
)
def test_a_listed_control_without_a_run_is_unknown(rules, listed, marked):
    found = letters(batch(rules).with_batch(awaited=(("lost", listed),)))
    assert {name for name, own in found.items() if own == {"X"}} == marked


def test_a_missing_ccv_leaves_the_samples_after_it_unknown():
    between_s2_and_s3 = Sample("ccv", concentration=20, injected_at="2025-01-01T08:15:00")
    found = letters(batch(EPA).with_batch(awaited=(("ccv2", between_s2_and_s3),)))
    assert found == {"s1": set(), "s2": set(), "s3": {"X"}, "s4": {"X"}}


@pytest.mark.parametrize("late", [LEVELS, LEVELS[1:], LEVELS[-1:]])
def test_an_icv_before_the_calibration_is_complete_verifies_nothing(late):
    changes = {f"cal{level}": {"hour": 10 + level / 100} for level in late}
    assert "X" in result(batch(EPA, **changes)).letters


def test_standards_may_also_bracket_the_samples():
    assert result(batch(EPA, [run("end", "standard", 20, surrogate=20)])).letters == ""


def test_dates_without_times_do_not_prove_the_twelve_hours():
    assert "X" in result(batch(EPA, **{one["name"]: {"hour": 0} for one in SOUND})).letters


def test_a_stored_curve_remembers_the_icv_of_a_later_batch():
    second = later_batch(batch(EPA), "icv", *DAILY, icv={"a": 10})
    third = later_batch(second, *DAILY)
    assert result(third).letters == "V"
    verdict = verdict_on(work_out(third))
    assert (verdict.to_inject, verdict.problems[0].advice[:15]) == ([], "Calibrate again")
    assert result(later_batch(later_batch(batch(EPA), "icv", *DAILY), *DAILY)).letters == ""


@pytest.mark.parametrize("fault", [{"stated": None}, {"unread": (("time", "line 3"),)}])
def test_an_unclear_standard_stays_unclear_in_the_stored_curve(fault):
    first = batch(EPA, cal5=fault)
    assert result(first).letters == "X"
    assert result(later_batch(first, *DAILY)).letters == "X"


@pytest.mark.parametrize(
    ("failed", "again", "letter"),
    [
        ({"low": {"a": 1}}, run("again", "qc", 80, repeat_of="low"), "L"),
        ({"blank": {"a": 2}}, run("again", "blank", a=0, dilution=50, repeat_of="blank"), "B S"),
        ({"blank": {"a": 2}}, run("again", "blank", a=0, repeat_of="blank"), "B"),
        (
            {"blank": {"a": 2}, "rinse": {"hour": 4.9}},
            run("again", "blank", a=0, repeat_of="blank", hour=5.2),
            "",
        ),
        (
            {"rinse": {"a": 4, "gain": 1, "hour": 7.2}},
            run("again", "rinse", a=0, gain=0, repeat_of="rinse"),
            "B",
        ),
    ],
)
def test_a_repeat_clears_only_what_it_can_answer(failed, again, letter):
    assert result(batch(EPA, [again], **failed)).letters == letter


def test_injecting_what_the_verdict_names_is_enough():
    failed = {"ccv": {"a": 10}}
    named = verdict_on(work_out(batch(EPA, **failed))).to_inject
    sound = {one["name"]: one for one in SOUND}
    again = [sound[name] | {"name": f"{name}r", "repeat_of": name} for name in named]
    assert verdict_on(work_out(batch(EPA, again, **failed))).passes


def test_half_an_internal_standard_does_not_explain_an_absence():
    again = run("again", a=0, repeat_of="s3")
    quantities = work_out(batch(EPA, [again], s3={"a": 3.6, "standard": 0.45}))
    assert "P" in quantities.results_of("s3")[0][2].letters


def test_bad_standards_do_not_excuse_themselves_by_raising_the_loq():
    scattered = {"cal1": {"a": 0.2}, "cal2": {"a": 5}, "cal5": {"a": 1}, "cal10": {"a": 16}}
    quantities = work_out(batch(**scattered))
    assert quantities.calibrations["A"].curve.loq > 20
    assert "C" in quantities.amounts["s2", "A"].letters


def test_a_sum_of_unlike_units_does_not_pass():
    project = batch(runs=(*SOUND[:7], SOUND[-4]))
    targets = [replace(t, sums=("Total",), role="analyte") for t in project.targets[:2]]
    units = ("A", "ug/L"), ("S", "ng/L")
    runs = tuple(replace(one, sample=replace(one.sample, units=units)) for one in project.runs)
    project = replace(project, targets=(*targets, project.targets[2]), runs=runs)
    verdict = verdict_on(work_out(with_current_results(project)))
    assert not verdict.passes
    assert "Total has no result" in verdict.problems[0].text


def test_a_copied_file_is_a_finding():
    project = batch()
    runs = (replace(one, checksum=one.name.replace("s2", "s1")) for one in project.runs)
    found = findings(with_current_results(project.with_batch(runs=tuple(runs))))
    assert [one.run for one in found if one.code == "copied_run"] == ["s2"]


def test_a_limit_that_cannot_apply_is_named(tmp_path):
    path, report = tmp_path / "own.toml", Report()
    path.write_text('title = "Own"\n[targets.A]\nsurrogate = { high = 150 }\n')
    set_rules(batch(), path, report)
    assert [note.text[-13:] for note in report.notes] == ["no surrogate.", "value passes."]


def test_a_method_without_icvs_keeps_its_stored_curves():
    second = later_batch(batch(EPA), *DAILY)
    assert method_of(second).calibration == second.method.calibration


@pytest.mark.parametrize(
    ("failed", "letter"), [({"blank": {"a": 2}}, "B"), ({"lcs": {"a": 5}}, "L")]
)
def test_a_control_that_was_prepared_again_clears_only_new_extracts(failed, letter):
    new = {"prepared_again": True}
    again = [
        run("blank2", "blank", a=0, repeat_of="blank", **new),
        run("lcs2", "lcs", 20, repeat_of="lcs", **new),
        run("s1r", a=10, repeat_of="s1", **new),
    ]
    amounts = work_out(batch(EPA, again, rinse={"hour": 4.9}, **failed)).amounts
    assert [amounts[name, "A"].letters for name in ("s1", "s1r")] == [letter, ""]


def test_a_new_extract_needs_a_new_blank():
    again = run("s1r", a=10, repeat_of="s1", prepared_again=True)
    assert result(batch(EPA, [again]), "s1r").letters == "X"


def test_a_diluted_blank_does_not_clear_undiluted_samples():
    assert result(batch(EPA, blank={"dilution": 100, "surrogate": 0.2})).letters.endswith("X")
    assert "B" in result(batch(blank={"dilution": 20, "a": 0.15, "surrogate": 1})).letters


def test_a_repeat_that_was_diluted_too_far_does_not_hide_the_peak():
    again = run("again", a=0.15, repeat_of="s1", dilution=1000, surrogate=0.02)
    _, reported, amount = work_out(batch(more=[again], s1={"a": 150})).results_of("s1")[0]
    assert (reported, amount.letters) == ("s1", "E")


@pytest.mark.parametrize("twin", [{"repeat_of": "s1"}, {"kind": "duplicate", "parent": "s1"}])
def test_results_in_different_units_do_not_agree(twin):
    other = run("twin", a=10, amount=1, unit="mg/kg") | twin
    assert result(batch(more=[other], s1={"amount": 1, "unit": "ug/kg"})).letters == "X"


def test_a_stored_curve_is_older_than_its_samples():
    early = {name: {"hour": n - 2400} for n, name in enumerate(DAILY)}
    assert result(later_batch(batch(EPA), *DAILY, **early)).letters == "X"


def test_an_icv_without_its_internal_standard_verifies_no_stored_curve():
    assert result(later_batch(batch(EPA, icv={"gain": 0.25}), *DAILY)).letters == "X"


def test_a_copied_ccv_verifies_nothing():
    project = batch(EPA, [run("ccv2", "ccv", 20), run("s5", a=10)])
    runs = (replace(one, checksum=one.name.removesuffix("2")) for one in project.runs)
    assert result(with_current_results(project.with_batch(runs=tuple(runs))), "s5").letters == "X"


@pytest.mark.parametrize("weights", [(2, 2), (1, 4)])
def test_additions_for_each_weight_are_not_divided_by_it_again(weights):
    added = [
        run(f"add{x}", "addition", x, a=(5 + x) * weight, parent="s1", amount=weight, unit="ug/kg")
        for x, weight in zip((5, 10), weights, strict=True)
    ]
    found = result(batch(more=added, s1={"amount": 2, "unit": "ug/kg"}))
    assert (found.concentration, found.unit) == (pytest.approx(5), "ug/kg")


@pytest.mark.parametrize(("recovered", "reported"), [(1, "<1.0 "), (0.1, "<10 "), (0, "<1.0 J")])
def test_additions_show_what_an_absence_is_worth(recovered, reported):
    added = [run(f"add{x}", "addition", x, a=recovered * x, parent="s4") for x in (20, 40)]
    found = result(batch(more=added), "s4")
    assert f"{found.reported(2)} {found.letters}" == reported


def test_a_repeat_uses_the_additions_of_its_sample():
    added = [run(f"add{x}", "addition", x, a=(10 + x) / 2, parent="s1") for x in (10, 20)]
    again = run("again", a=5, repeat_of="s1")
    assert result(batch(more=[*added, again], s1={"a": 5}), "again").reported(2) == "10"


@pytest.mark.parametrize(
    ("again", "letter"),
    [({"a": 11}, ""), ({"a": 20}, "P"), ({"a": 0}, "P"), ({"a": 1, "dilution": 10}, "")],
)
def test_injections_must_agree_without_a_curve_too(again, letter):
    repeat = run("again", repeat_of="s1", surrogate=20 / again.get("dilution", 1), **again)
    assert result(batch(runs=SOUND[-4:], more=[repeat])).letters == letter


@pytest.mark.parametrize(
    ("heights", "letter"), [((9000, 9000, 9000), "J"), ((9000, 9000, 0), ""), ((900, 900, 900), "")]
)
def test_an_absence_under_other_compounds_is_an_estimate(heights, letter):
    """The lowest standard is 500 high."""
    project, time_s = batch(), np.arange(290, 310, 0.5)
    signal = np.outer(heights, np.exp(-0.5 * (time_s - 301) ** 2)) + 1000 * time_s * (0 in heights)
    ions = tuple(IonPeak(mz) for mz in (100.0, 150.0, 200.0))
    absent = project.results.peak("s4", "A")
    covered = structs.replace(absent, ions=ions, trace=Trace(time_s, signal))
    project = project.with_batch(results=project.results.with_peaks([covered]))
    assert result(project, "s4").letters == letter


def test_a_removed_control_stays_on_record_with_its_reason(tmp_path):
    project = batch(EPA, [run("ccv2", "ccv", 20, a=10), run("s5", a=10)])
    project = with_current_results(decisions.remove_by_hand(project, {"ccv2"}))
    (lacking,) = decisions.without_a_reason(project)
    save_project(decisions.with_reason(project, [lacking], "Wrong vial"), tmp_path / "p.simat")
    project = load_project(tmp_path / "p.simat")
    assert (result(project, "s4").letters, result(project, "s5").letters) == ("", "H")
    assert (
        "ccv2 (ccv) was removed from the batch by hand: Wrong vial"
        in result(project, "s5").remarks[0]
    )
    assert list(result_frames(project)["manual_edits"].run) == ["ccv2"]
    export_report(project, tmp_path, Report())
    pages = PdfReader(tmp_path / "report.pdf").pages
    assert "1 removed from the batch" in " ".join(pages[0].extract_text().split())


def test_a_removed_inner_standard_is_a_lost_level():
    assert (
        "C" in result(with_current_results(decisions.remove_by_hand(batch(EPA), {"cal5"}))).letters
    )


def test_qcs_of_other_targets_are_no_pooled_qcs():
    project = batch(more=[run(f"q{x}", "qc", a=x) for x in (0.01, 0.05)])
    runs = (
        replace(one, sample=replace(one.sample, by_target=(("S", 20),)))
        if one.name[0] == "q"
        else one
        for one in project.runs
    )
    assert result(with_current_results(project.with_batch(runs=tuple(runs)))).letters == ""
