"""Cases at the edges of single checks."""

from dataclasses import replace

import pytest
from msgspec import structs

from simat_gui.core.checks.engine import work_out
from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.results.peak_table import TargetTime
from simat_gui.core.model.results.verdict import verdict_on
from tests.core.checks.test_one_verdict import result
from tests.core.quantitation.made_up import LEVELS, batch, run

EPA = "epa-8270e"


def test_an_lcs_of_other_targets_is_a_failure_only_where_an_lcs_is_required():
    def with_lcs_of_others(rules):
        project = batch(rules, lcs={"stated": None})
        runs = (
            replace(one, sample=replace(one.sample, by_target=(("S", 20),)))
            if one.name == "lcs"
            else one
            for one in project.runs
        )
        return result(with_current_results(project.with_batch(runs=tuple(runs)))).letters

    assert (with_lcs_of_others("default"), with_lcs_of_others(EPA)) == ("", "X")


def test_duplicates_that_are_both_under_the_limit_are_not_compared():
    twin = run("twin", "duplicate", a=0.2, parent="s4")
    assert result(batch(more=[twin], s4={"a": 0.6}), "s4").letters == ""


def test_a_control_without_a_result_says_why():
    (check,) = (one for one in work_out(batch(lcs={"a": 0})).standing if one.where == "lcs")
    assert check.remark == "It has no result: absent."


def test_only_a_set_that_counts_qcs_by_level_asks_for_three_levels():
    assert rules_in_force(batch("ich-m10").method).limit("qc_levels").low == 3
    assert rules_in_force(batch(EPA).method).limit("qc_levels") is None


def test_yesterday_s_blank_does_not_guard_a_new_period():
    tomorrow = [run("ccv2", "ccv", 20, hour=24), run("s5", a=10, hour=25)]
    assert result(batch(EPA, tomorrow), "s5").letters == "X"
    rinse = run("rinse2", "rinse", a=0, gain=0, hour=24.5)
    assert result(batch(EPA, [*tomorrow, rinse]), "s5").letters == ""


def test_a_failed_control_shows_its_own_letter():
    assert result(batch(lcs={"a": 5}), "lcs").letters == "L"


def test_an_unread_dilution_is_said_once():
    unread = {"unread": (("dilution", "line 3"),), "gain": 0}
    failed = work_out(batch(s1=unread)).standing
    assert [one.key for one in failed if one.key in ("sheet", "result")] == ["sheet"]


def test_a_negative_intercept_does_not_turn_noise_into_a_result():
    """The standards lose 0.6 each, so the line reads 0.6 for no response at all."""
    lossy = {f"cal{x}": {"a": x - 0.6 + 0.02 * (-1) ** n} for n, x in enumerate(LEVELS)}
    quantities = work_out(batch(EPA, blank={"a": 0.001}, s4={"a": 0.001}, **lossy))
    assert quantities.calibrations["A"].curve.level(0) == pytest.approx(0.6, abs=0.05)
    assert quantities.amounts["s4", "A"].concentration == pytest.approx(0.001, rel=0.05)
    assert "B" not in quantities.amounts["s1", "A"].letters


def test_noise_after_noise_is_no_carry_over():
    runs = [run("s1", a=1000), run("s2", a=0.01), run("blank", "blank", a=0.2), run("s3", a=1)]
    assert not [one for one in work_out(batch(runs=runs)).checks if one.code == "carry_over"]


def test_without_any_curve_the_verdict_leads_with_the_cause():
    unstated = {f"cal{x}": {"stated": None} for x in LEVELS}
    first = verdict_on(work_out(batch(EPA, **unstated))).problems[0]
    assert "No run is a standard with a concentration" in first.text


@pytest.mark.parametrize(("listed_s", "letter"), [(300, ""), (280, "N")])
def test_a_peak_on_another_target_and_far_from_its_own_time_is_in_doubt(listed_s, letter):
    project = batch()
    peaks = tuple(structs.replace(peak, width_s=2.0) for peak in project.results.peaks)
    times = TargetTime("A", listed_s / 60, 5.0), TargetTime("S", 5.0, 5.0)
    project = project.with_batch(results=replace(project.results, peaks=peaks, times=times))
    assert [result(project, name).letters for name in ("s1", "s4")] == [letter, ""]
