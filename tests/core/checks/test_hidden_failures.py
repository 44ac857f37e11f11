"""A failure must not go away because its run is missing, repeated, or in an earlier batch."""

from dataclasses import replace

import pytest

from simat_gui.core import Report, set_rules
from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.results.verdict import verdict_on
from simat_gui.core.model.runs.sample import Sample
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
    path.write_text('title = "Own"\n[targets.A]\nsurrogate = { low = 50, high = 150 }\n')
    set_rules(batch(), path, report)
    assert ["no surrogate" in note.text for note in report.notes] == [True]


def test_a_method_without_icvs_keeps_its_stored_curves():
    second = later_batch(batch(EPA), *DAILY)
    assert method_of(second).calibration == second.method.calibration
