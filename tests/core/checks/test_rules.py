"""Each rule on a batch of made-up areas, in which a level of 1 gives 1,000 and the standard 50,000."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from simat_gui.core import set_rules
from simat_gui.core.checks.curve_checks import relative_standard_error
from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.rule_sets import read_rules, shipped_rule_sets, write_rules
from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.verdict import verdict_on
from simat_gui.core.model.runs.run import Trace
from simat_gui.core.steps.method.rule_edits import with_limit
from simat_gui.core.support.messages import InputError, Report
from tests.builders import with_settings, written
from tests.core.quantitation.made_up import STANDARDS, batch_of, run

ROUTINE = (
    run("icv", "icv", 20), run("ccv", "ccv", 20), run("blank", "blank", a=0), run("lcs", "lcs", 20),
    run("s1", a=10), run("ms", "matrix spike", 20, a=30, parent="s1"),
    run("msd", "matrix spike duplicate", 20, a=30, parent="s1"), run("dup", "duplicate", a=10, parent="s1"),
    run("ccv2", "ccv", 20), run("s2", a=4),
)  # fmt: skip
BIOANALYTICAL = (
    run("blank", "blank", a=0, standard=0),
    *(run(f"qc{level}{n}", "qc", level) for level in (3, 30, 80) for n in "ab"),
    run("s1", a=10),
)


def judged(rules="epa-8270e", runs=None, model="linear", **changes):
    runs = (*STANDARDS, *(runs or (BIOANALYTICAL if rules == "ich-m10" else ROUTINE)))
    project = batch_of(one | changes.get(one["name"], {}) for one in runs)
    project = set_rules(with_settings(project, "quantitation", curve_model=model), rules, Report())
    return with_limit(project, "rpd", "", Limit("rpd", high=30)) if "epa" in rules else project


def check_of(project, code, where):
    own = (c for c in work_out(project).checks if c.target != "S" or code == "surrogate")
    (check,) = (c for c in own if (c.code, c.run) == (code, where))
    return check


def letters(project, *runs):
    amounts = work_out(project).amounts
    return [amounts[name, "A"].letters for name in runs]


@pytest.mark.parametrize("rules", list(shipped_rule_sets()))
@pytest.mark.parametrize("model", ["linear", "response_factor", "quadratic"])
def test_a_sound_batch_passes(rules, model):
    quantities = work_out(judged(rules, model=model))
    assert [check.sentence for check in quantities.checks if not check.passed] == []
    assert verdict_on(quantities).text.startswith("The batch passes")


@pytest.mark.parametrize(
    ("rules", "code", "where", "field", "passing", "failing"),
    [
        ("epa-8270e", "icv", "icv", "a", (26, 30), (13.8, -31)),
        ("epa-8260d", "ccv", "ccv", "a", (16, -20), (24.2, 21)),
        ("epa-8270e", "ccv_passing", "ccv", "a", (20, 100), (10, 0)),
        ("epa-8270e", "ccv_interval", "s2", "hour", (26, 12), (27, 13)),
        ("epa-8270e", "istd_area", "s1", "gain", (0.5, 50), (2.1, 210)),
        ("epa-8270e", "istd_time", "s1", "drift_s", (-29, -29), (31, 31)),
        ("epa-8270e", "time", "s1", "late_s", (9, 9), (-11, -11)),
        ("epa-8270e", "ion_ratio", "s1", "ratio", (0.21, -29), (0.81, 31)),
        ("epa-8270e", "blank", "blank", "a", (0.4, 40), (0.6, 60)),
        ("epa-8270e", "surrogate", "s1", "surrogate", (14, 70), (27, 135)),
        ("epa-8270e", "lcs", "lcs", "a", (26, 130), (0, 0)),
        ("epa-8270e", "spike_recovery", "ms", "a", (25, 75), (23, 65)),
        ("epa-8270e", "rpd", "msd", "a", (34, 12.5), (20, 40)),
        ("epa-8270e", "rpd", "dup", "a", (12.5, 200 / 9), (15, 40)),
        ("eu-2021-808", "time", "s1", "drift_s", (5, 5), (7, 7)),
        ("eu-2021-808", "relative_time", "s1", "late_s", (1.2, 0.4), (1.8, 0.6)),
        ("eu-2021-808", "ion_ratio_relative", "s1", "ratio", (0.35, -30), (0.75, 50)),
        ("eu-2021-808", "points", "s1", "ratio", (0.4, 4), (0.1, 3)),
        ("ich-m10", "qc", "qc30a", "a", (34.5, 15), (24, -20)),
        ("ich-m10", "carry_over", "blank", "a", (0.19, 19), (0.25, 25)),
        ("ich-m10", "carry_over_istd", "blank", "standard", (0.04, 4), (0.06, 6)),
    ],
)
def test_each_limit_has_a_passing_and_a_failing_side(rules, code, where, field, passing, failing):
    for (given, value), passed in ((passing, True), (failing, False)):
        check = check_of(judged(rules, **{where: {field: given}}), code, where)
        assert (check.value_pct, check.passed) == (pytest.approx(value, abs=1e-6), passed)


def test_the_nelac_institute_s_rse():
    found = 0.0582, 0.4396, 2.304, 4.876, 10.34
    assert relative_standard_error((0.05, 0.5, 2.5, 5, 10), found, 2) == pytest.approx(
        12.83, abs=0.02
    )


def test_a_bent_curve_fails_its_rsd_rse_refit_and_r2():
    bent = {"cal1": {"a": 0.4}, "cal100": {"a": 160}}  # factors 0.4, 1, 1, 1, 1, 1.6
    project = judged(model="response_factor", **bent)
    for code in ("rf_rsd", "rse"):
        assert check_of(project, code, "").value_pct == pytest.approx(100 * (0.72 / 5) ** 0.5)
    assert [check_of(project, "refit", one).value_pct for one in bent] == pytest.approx([-60, 60])
    assert check_of(project, "refit", "cal1").rule.high == 50
    assert not check_of(project, "curves_passing", "").passed
    assert letters(project, "s1", "lcs") == ["C", ""]
    assert not check_of(judged(**bent), "r2", "").passed


def test_the_rse_may_stand_in_for_one_refit():
    project = judged(model="response_factor", cal5={"a": 7})  # +31 %, and an RSE of 15 %
    assert check_of(project, "refit", "cal5").excused
    assert letters(project, "s1") == [""]


@pytest.mark.parametrize(
    ("model", "left_out", "passed"),
    [("linear", 1, True), ("linear", 2, False), ("quadratic", 1, False)],
)
def test_the_number_of_levels(model, left_out, passed):
    cells = (("cal2", "A"), ("cal5", "A"))[:left_out]
    assert (
        check_of(judged(model=model).with_batch(excluded_points=cells), "levels", "").passed
        == passed
    )


def test_ich_counts_standards_and_qcs():
    for cells, share in ((1, 500 / 6), (2, 400 / 6)):
        project = judged("ich-m10").with_batch(
            excluded_points=(("cal2", "A"), ("cal5", "A"))[:cells]
        )
        check = check_of(project, "standards_passing", "")
        assert (check.value_pct, check.passed) == (pytest.approx(share), cells == 1)
    bad = {"a": 1}
    assert letters(judged("ich-m10", qc3a=bad, qc30a=bad), "s1") == [""]
    assert not check_of(judged("ich-m10", qc3a=bad, qc3b=bad), "qcs_passing_by_level", "").passed
    assert not check_of(judged("ich-m10", qc3a=bad, qc30a=bad, qc80a=bad), "qcs_passing", "").passed


def test_a_weak_qualifier_fails_its_signal_to_noise_and_earns_no_point():
    project = judged("eu-2021-808")
    for noise, passed in ((100, True), (2000, False)):  # under qualifiers 2,500 high
        signal = np.random.default_rng(0).normal(0, noise, (3, 500))
        peak = structs.replace(
            project.results.peak("s1", "A"), trace=Trace(np.arange(500.0), signal)
        )
        noisy = project.with_batch(manual_peaks=(peak,))
        assert check_of(noisy, "ion_snr", "s1").value_pct == pytest.approx(2500 / noise, rel=0.15)
        assert check_of(noisy, "points", "s1").passed == passed


def test_a_time_may_follow_the_internal_standard():
    assert check_of(judged(s1={"drift_s": 20}), "time", "s1").value_pct == pytest.approx(
        0, abs=1e-6
    )


def test_a_failure_reaches_only_the_samples_that_it_governs():
    project = judged(ccv2={"a": 10})
    assert letters(project, "s1", "s2") == ["", "V"]
    assert verdict_on(work_out(project)).text.endswith("Inject again: ccv2, s2.")
    assert (
        "The CCV drift check of A in ccv2 failed: -50 %"
        in work_out(project).amounts["s2", "A"].qualifiers[0].sentence
    )
    closing = project.with_method(rules=replace(project.method.rules, ccv_closes=True))
    assert letters(closing, "s1", "s2") == ["V", "V"]
    assert letters(judged(blank={"a": 0.9}), "s1", "s2") == ["", "B"]  # s1 has over ten times that
    assert letters(judged(ms={"a": 23}, msd={"a": 23}), "s1", "s2") == ["M", ""]
    assert letters(judged(s2={"gain": 0.3}), "s1", "s2") == ["", "I"]


def test_a_check_that_cannot_be_made_never_passes():
    project = judged(
        runs=[run("s1", a=10), run("ms", "matrix spike", 20, parent="nobody")], s1={"hour": None}
    )
    unmade = {
        check.code for check in work_out(project).checks if not check.made and not check.passed
    }
    assert unmade == {"icv", "ccv_interval", "blank", "lcs", "spike_recovery", "sheet"}
    assert letters(project, "s1") == ["X"]
    check = check_of(set_rules(judged(), "epa-8270e", Report()), "rpd", "msd")
    assert (check.value_pct, check.passed) == (0, False)


def test_a_target_s_own_limit_wins_and_survives_the_file(tmp_path):
    project = with_limit(judged(lcs={"a": 8}), "lcs", "A", Limit("lcs", 30, 120, 'our "SOP"', "A"))
    assert check_of(project, "lcs", "lcs").passed
    write_rules(tmp_path / "ours.toml", project.method.rules)
    assert read_rules(tmp_path / "ours.toml", []) == project.method.rules


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("[limits]\ncvv = { high = 20 }", "cvv: there is no such check"),
        ("[limits]\nccv = { hihg = 20 }", "ccv: .*hihg"),
        ("[targets.A]\nlcs = { low = 9, high = 2 }", "lcs of A: the low limit is above"),
        ("[limits]\nccv = { high = nan }", "must be a number"),
        ("limits = 3", "r.toml"),
        ("title = 'x'", "no limits"),
        ("[limits", "line 1|end of document"),
    ],
)
def test_a_bad_rule_file_is_refused_by_place(tmp_path, text, told):
    with pytest.raises(InputError, match=told):
        read_rules(written(tmp_path / "r.toml", text), [])
