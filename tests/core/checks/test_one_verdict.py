"""No result may look better than it is. The batches are made-up areas; see `made_up`."""

from dataclasses import replace
from random import Random

import pytest
from msgspec import structs

from simat_gui import core
from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.method.rules import Limit
from simat_gui.core.model.results.peak import Flag
from simat_gui.core.model.results.verdict import verdict_on
from simat_gui.core.steps.batch import curation, decisions
from simat_gui.core.steps.batch.findings import findings, remedied
from simat_gui.core.steps.batch.signing import review_statement
from simat_gui.core.steps.method.rule_edits import with_limit
from simat_gui.core.steps.method.stored_methods import method_of
from simat_gui.core.studies.groups import compare_groups
from simat_gui.core.support.messages import InputError
from tests.builders import with_settings
from tests.core.quantitation.made_up import LEVELS, SOUND, batch, run

SAMPLES = "s1", "s2", "s3", "s4"
RULES = "default", "epa-8270e", "ich-m10", "eu-2021-808"


def result(project, name="s1"):
    return work_out(project).amounts[name, "A"]


def letters(project):
    amounts = work_out(project).amounts
    return {name: set(amounts[name, "A"].letters.split()) for name in SAMPLES}


def later_batch(earlier, *names, **changes):
    runs = [one | {"hour": 2400 + n} for n, one in enumerate(SOUND) if one["name"] in names]
    project = batch(runs=runs, **changes)
    return with_current_results(
        replace(project, method=method_of(earlier), uses_stored_calibration=True)
    )


@pytest.mark.parametrize("rules", RULES)
def test_a_sound_batch_has_no_letter(rules):
    quantities = work_out(batch(rules))
    assert quantities.standing == ()
    assert [quantities.amounts[name, "A"].reported(2) for name in SAMPLES] == [
        "10",
        "30",
        "8.0",
        "<1.0",
    ]


def test_a_research_batch_needs_no_control():
    assert work_out(batch(runs=SOUND[-4:])).standing == ()


# Each fault: the runs that it changes, the rules under which it counts, and the letter on each sample.
EPA, ALL = ("epa-8270e",), RULES
FAULTS = {
    "weak injection": ({"s1": {"gain": 0.1}}, ALL, {"s1": "I"}),
    "empty injection": ({"s4": {"gain": 0}}, ALL, {"s4": "I"}),
    "lost surrogate": ({"s3": {"surrogate": 5}}, ALL, {"s3": "S"}),
    "no qualifier": ({"s3": {"ratio": 0}}, ALL, {"s3": "N"}),
    "over the range": ({"s2": {"a": 150}}, ALL, {"s2": "E"}),
    "unread row": ({"s1": {"unread": (("time", "line 3"),)}}, ALL, {"s1": "X"}),
    "dirty blank": ({"blank": {"a": 2}}, ALL, {"s1": "B", "s3": "B"}),
    "low QCs": ({qc: {"a": 1} for qc in ("middle", "high")}, ALL, dict.fromkeys(SAMPLES, "L")),
    "low LCS": ({"lcs": {"a": 8}}, ALL, dict.fromkeys(SAMPLES, "L")),
    "low CCV": ({"ccv": {"a": 12}}, ALL, dict.fromkeys(SAMPLES, "V")),
    "ICV states zero": ({"icv": {"stated": 0}}, ALL, dict.fromkeys(SAMPLES, "X")),
    "no ICV": ({"icv": None}, EPA, dict.fromkeys(SAMPLES, "X")),
    "ICV after the samples": ({"icv": {"hour": 10}}, EPA, dict.fromkeys(SAMPLES, "X")),
    "no LCS": ({"lcs": None}, EPA, dict.fromkeys(SAMPLES, "X")),
    "LCS states zero": ({"lcs": {"stated": 0}}, ALL, dict.fromkeys(SAMPLES, "X")),
    "LCS outside the period": ({"lcs": {"hour": 45}}, EPA, dict.fromkeys(SAMPLES, "X|V")),
    "blank of another day": ({"blank": {"day": "1"}, "s2": {"day": "2"}}, EPA, {"s2": "X"}),
    "no blank after the standards": ({"blank": {"hour": -1}, "rinse": None}, EPA, dict.fromkeys(SAMPLES, "X")),
    "empty blank": ({"blank": {"gain": 0}}, EPA, dict.fromkeys(SAMPLES, "I")),
    "inner level lost": ({"cal5": {"a": 0}}, EPA, dict.fromkeys(SAMPLES, "C")),
    "no low QC": ({"low": None}, ("ich-m10",), dict.fromkeys(SAMPLES, "L")),
    "carry-over": ({"rinse": {"gain": 1, "a": 0.5, "standard": 0}}, ("ich-m10",), dict.fromkeys(SAMPLES, "B")),
}  # fmt: skip


def shows(fault, found):
    return all(found[name] & set(letter.split("|")) for name, letter in FAULTS[fault][2].items())


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_shows_on_the_results_that_it_touches_and_on_no_other(fault):
    changes, sets, touched = FAULTS[fault]
    for rules in sets:
        found = letters(batch(rules, **changes))
        assert shows(fault, found), (rules, found)
        assert {name for name in SAMPLES if found[name]} == set(touched), rules


@pytest.mark.parametrize("seed", range(40))
def test_spoiling_a_batch_step_by_step_never_takes_a_letter_away(seed):
    random = Random(seed)
    rules = RULES[seed % len(RULES)]
    faults = [fault for fault, (_, sets, _) in FAULTS.items() if rules in sets]
    changes, before = {}, letters(batch(rules))
    for fault in random.sample(faults, 8):
        own = FAULTS[fault][0]
        # A second fault in one control can turn its letter into an X, so that case has its own test.
        if any(name in changes and name not in SAMPLES for name in own):
            continue
        changes |= {name: new and changes.get(name, {}) | new for name, new in own.items()}
        found = letters(batch(rules, **changes))
        assert shows(fault, found), (fault, changes)
        assert all(before[name] <= found[name] for name in SAMPLES), (fault, changes)
        before = found


@pytest.mark.parametrize("control", ["icv", "ccv", "lcs", "blank"])
@pytest.mark.parametrize(
    "worse", [{"gain": 0}, {"unread": (("concentration", "line 3"),)}, {"stated": 0, "a": 9}]
)
def test_ruining_a_failed_control_leaves_a_letter(control, worse):
    assert letters(batch("epa-8270e", **{control: {"a": 9}}))["s1"]
    assert letters(batch("epa-8270e", **{control: {"a": 9} | worse}))["s1"]


def test_an_empty_injection_is_not_reported_as_under_the_limit():
    assert result(batch(s1={"gain": 0})).reported(3) == ""


def test_weak_samples_do_not_lower_the_bar_for_each_other():
    weak = [run(f"w{n}", a=10, gain=0.2) for n in range(30)]
    assert result(batch(more=weak), "w0").letters == "I"


def test_a_regulation_keeps_the_default_limits_that_it_does_not_replace():
    codes = {rules: {limit.code for limit in work_out(batch(rules)).limits} for rules in RULES}
    assert codes["default"] <= codes["eu-2021-808"]
    assert {"istd_drift", "blank_response"} & codes["epa-8270e"] == set()
    without_its_own = with_limit(batch("epa-8270e", s1={"gain": 0.1}), "istd_area", "", None)
    assert result(without_its_own).letters == "I"


def test_an_optional_limit_judges_a_control_without_requiring_it():
    project = with_limit(
        batch("epa-8270e", lcs=None), "lcs", "", Limit("lcs", 70, 130, optional=True)
    )
    assert result(project).letters == ""


def test_a_limit_under_the_lowest_standard_is_not_claimed():
    project = batch(of_a={"reporting_limit": 0.2}, s1={"a": 0.5})
    assert (result(project).reported(2), result(project).letters) == ("0.50", "J")
    assert result(project, "s4").reported(2) == "<1.0"


def test_a_stored_calibration_remembers_its_icv_and_needs_a_ccv():
    usual = "ccv", "blank", "lcs", "s1"
    assert result(later_batch(batch("epa-8270e"), *usual)).letters == ""
    assert result(later_batch(batch("epa-8270e", icv={"a": 10}), *usual)).letters == "V"
    assert result(later_batch(batch(icv={"a": 10}), "s1", "s2", "s3")).letters == "V"
    assert result(later_batch(batch("epa-8270e", icv=None), *usual)).letters == "X"
    assert result(later_batch(batch("epa-8270e", cal5={"a": 0}), *usual)).letters == "C"
    assert result(later_batch(batch("epa-8270e"), "cal20", *usual[1:])).letters == "X"


def test_under_ich_the_next_standard_keeps_its_own_limit_and_the_range_must_hold_the_qcs():
    def checks(*left_out):
        project = batch("ich-m10").with_batch(
            excluded_points=tuple((name, "A") for name in left_out)
        )
        return {(c.code, c.run): c for c in work_out(project).checks if c.target == "A"}

    assert checks()["refit", "cal1"].rule.high == 20
    assert checks("cal1")["refit", "cal2"].rule.high == 15
    assert checks("cal1")["qcs_outside_range", ""].passed
    assert not checks("cal100")["qcs_outside_range", ""].passed


def two_days(**of_second):
    first = [run(f"a{x}", "standard", x, hour=n) for n, x in enumerate((10, 50, 100))]
    second = [
        run(f"b{x}", "standard", x, a=0.8 * x, hour=48 + n) for n, x in enumerate((10, 50, 100))
    ]
    second = [one | of_second for one in (*second, run("s2", a=24, hour=52))]
    return batch(runs=(*first, run("s1", a=30, hour=4), *second))


def test_series_of_several_days_make_a_finding_that_splits_them():
    (finding,) = (one for one in findings(two_days()) if one.code == "several_series")
    split = remedied(two_days(), finding)
    assert [result(split, name).concentration for name in ("s1", "s2")] == pytest.approx([30, 30])
    assert [one.batch for one in work_out(split).all_calibrations if one.target == "A"] == [
        "1",
        "2",
    ]


def test_standards_that_bracket_a_sequence_over_midnight_stay_one_curve():
    closing = [
        run(f"end{x}", "standard", x, surrogate=x, hour=25 + n) for n, x in enumerate(LEVELS)
    ]
    through_the_night = [run(f"n{hour}", a=5, hour=hour) for hour in (14, 19, 24)]
    assert "several_series" not in {
        one.code for one in findings(batch(more=(*through_the_night, *closing)))
    }


def test_a_batch_without_standards_borrows_no_other_batch_s_curve():
    named = {one["name"]: {"batch": "1"} for one in SOUND}
    found = result(batch(**named | {"s1": {"batch": "2"}}))
    assert (found.concentration, found.letters) == (None, "X")
    assert result(batch(s1={"batch": "2"})).concentration == pytest.approx(10)


@pytest.mark.parametrize(
    ("in_standards", "dilution", "net"), [(0, 1, 3.0), (0.9, 1, 3.0), (0, 10, 38.1)]
)
def test_the_blank_is_subtracted_once(in_standards, dilution, net):
    standards = {f"cal{x}": {"a": x + in_standards} for x in LEVELS}
    project = batch(**standards, blank={"a": 0.9}, s1={"a": 3.9, "dilution": dilution})
    found = result(with_settings(project, "quantitation", subtract_blanks=True))
    assert found.concentration == pytest.approx(net)


def test_days_are_never_scaled_under_a_regulation_and_say_so_otherwise():
    richer = {"s1": {"day": "2", "a": 40}, "s2": {"day": "2", "a": 90}}
    default, epa = (
        result(with_settings(batch(rules, **richer), "quantitation", normalise_days=True))
        for rules in RULES[:2]
    )
    assert (epa.concentration, default.letters) == (pytest.approx(40), "J")


def test_an_unread_dilution_gives_no_number():
    found = result(batch(s1={"unread": (("dilution", "line 3: 'ten' is no number"),)}))
    assert (found.reported(3), found.letters) == ("", "X")


@pytest.mark.parametrize(("dilution", "stated"), [(10, 100), (1, 10)])
def test_standard_addition_counts_a_dilution_once(dilution, stated):
    added = [
        run(f"add{n}", "addition", n * stated, a=10 + 10 * n, parent="s1", dilution=dilution)
        for n in (1, 2)
    ]
    assert result(batch(more=added, s1={"dilution": 10})).concentration == pytest.approx(100)


@pytest.mark.parametrize(
    ("own", "unit"),
    [
        ({"unit": "ug/kg", "amount": 2}, "ug/kg"),
        ({"amount": 2}, "ug/L per amount"),
        ({"unit": "ng/mL"}, "ng/mL"),
        ({"unit": "mg/L", "dilution": 10}, "ug/L"),
    ],
)
def test_a_result_is_in_the_unit_that_it_says(own, unit):
    assert result(batch(**{f"cal{x}": {"unit": "ug/L"} for x in LEVELS}, s1=own)).unit == unit


def test_surrogates_and_a_control_of_one_get_no_p():
    def compared(*groups):
        samples = [
            run(f"g{n}", a=5 + n, surrogate=20 + n / 9, group=group)
            for n, group in enumerate(groups)
        ]
        return compare_groups(project := batch(more=samples), work_out(project))

    (only,) = compared("control", "control", "drug", "drug")
    assert (only.target, only.adjusted_p) == ("A", only.p_value)
    assert compared("control", "x", "x", "y", "y")[0].p_value is None


def test_injecting_again_closes_the_loop():
    over = {"s2": {"a": 150}}
    assert verdict_on(work_out(batch("epa-8270e", **over))).to_inject == ["s2"]
    project = batch("epa-8270e", [run("s2_d", a=15, surrogate=2)], **over)
    quantities = work_out(project := decisions.mark_as_repeat(project, "s2_d", "s2", 10))
    ((_, source, amount),) = quantities.results_of("s2")
    assert (source, amount.reported(3), amount.letters) == ("s2_d", "150", "")
    assert verdict_on(quantities).passes and quantities.amounts["s2", "A"].letters == "E"
    chosen = work_out(decisions.choose_injection(project, ("s2", "A")))
    assert (chosen.reported_from("s2", "A"), verdict_on(chosen).failures) == ("s2", 1)


def test_the_least_diluted_sound_injection_is_reported_unless_they_contradict():
    def repeated(a):
        return work_out(batch(more=[run("again", a=a, surrogate=10, dilution=2, repeat_of="s2")]))

    assert repeated(15).reported_from("s2", "A") == "s2"
    assert repeated(15).results_of("s2")[0][2].letters == ""
    assert repeated(5).results_of("s2")[0][2].letters == "P"


def test_a_repeated_control_takes_the_place_of_the_first():
    again = run("lcs2", "lcs", 20, repeat_of="lcs")
    assert result(batch("epa-8270e", [again], lcs={"a": 5})).letters == ""
    assert result(batch("epa-8270e", [again | {"a": 5}])).letters == "L"


def test_a_regulation_wants_reasons_and_the_report_gives_them(tmp_path):
    project = batch("epa-8270e", blank={"a": 2}, s2={"a": 150})
    project = curation.mark_absent(project, [("blank", "A"), ("s3", "A")])
    project = curation.toggle_point(project, ("cal1", "A"))
    with pytest.raises(InputError, match="a reason for 3 decisions"):
        core.sign(project, "the reviewer")
    signed = core.sign(project, "the reviewer", "It is noise")
    assert [result(signed, name).letters for name in ("s1", "s3")] == ["H", "H"]
    assert "signed it with failed checks on 1 result" in review_statement(signed, work_out(signed))
    edits = core.result_frames(signed)["manual_edits"]
    assert list(zip(edits.run, edits.edit, edits.reason, strict=True))[1:] == [
        ("s3", "marked absent", "It is noise"),
        ("cal1", "left out of the curve", "It is noise"),
    ]


@pytest.mark.parametrize(
    ("name", "a", "is_queued"),
    [
        ("blank", 0.02, False),
        ("blank", 0.15, True),
        ("s1", 0.2, False),
        ("s1", 0.8, True),
        ("s1", 5, True),
    ],
)
def test_only_a_peak_that_could_change_something_waits_for_review(name, a, is_queued):
    project = batch(**{name: {"a": a}})
    doubtful = structs.replace(
        project.results.peak(name, "A"), status="review", flags=(Flag("low_signal", ""),)
    )
    project = project.with_batch(results=project.results.with_peaks([doubtful]))
    assert bool(work_out(project).to_review) == is_queued
    if not is_queued:
        assert core.sign(project, "the reviewer").batch.signature.failures == 0


def reported(project, sample="s1"):
    amount = work_out(project).results_of(sample)[0][2]
    return amount.reported(2), amount.letters


def test_a_failed_injection_that_shows_the_target_contradicts_a_clean_absence():
    assert reported(batch(more=[run("again", a=0, repeat_of="s1")], s1={"surrogate": 6})) == (
        "<1.0",
        "P",
    )
    assert reported(batch(more=[run("again", a=10, repeat_of="s1")], s1={"standard": 0.2})) == (
        "10",
        "",
    )


@pytest.mark.parametrize(("in_spike", "letter"), [(38, ""), (28, "M")])
def test_a_spike_is_compared_with_the_injection_that_is_reported(in_spike, letter):
    more = (
        run("again", a=18, repeat_of="s1"),
        run("ms", "matrix spike", 20, a=in_spike, parent="s1"),
    )
    assert reported(batch(more=more, s1={"a": 8, "gain": 0.2})) == ("18", letter)


def test_a_spike_without_its_parent_is_not_forgotten():
    low = run("ms", "matrix spike", 20, a=12, parent="s1")
    assert (
        reported(batch(more=[low, low | {"name": "ms2", "parent": "", "repeat_of": "ms"}]))[1]
        == "M"
    )
    assert reported(batch(more=[low | {"parent": "mistyped"}]))[1] == "X"


@pytest.mark.parametrize("column", ["day", "batch"])
@pytest.mark.parametrize(("prepared_again", "letter"), [(False, "L"), (True, "")])
def test_a_repeat_keeps_the_failed_lcs_of_its_extract(column, prepared_again, letter):
    first = [one | {column: "1"} for one in SOUND]
    second = [one | {"name": f"{one['name']}b", column: "2"} for one in SOUND[: -len(SAMPLES)]]
    again = run("again", a=10, repeat_of="s1", prepared_again=prepared_again, **{column: "2"})
    assert reported(batch("epa-8270e", [*second, again], runs=first, lcs={"a": 6}))[1] == letter


@pytest.mark.parametrize(
    ("second", "letters"), [({}, ""), ({"standard": 0.5}, "I J"), ({"a": 60}, "J")]
)
def test_standard_addition_shows_a_bad_portion_and_leaves_the_surrogate_alone(second, letters):
    added = [run(f"add{x}", "addition", x, a=10 + x, parent="s1") for x in (10, 20)]
    found = result(batch(more=added, add20=second))
    assert (found.letters, found.is_below_limit) == (letters, False)


def test_a_limit_for_another_model_leaves_the_default_check_of_the_curve():
    scattered = {f"cal{x}": {"a": x * (0.6, 1.4)[n % 2]} for n, x in enumerate(LEVELS)}
    assert (
        "C"
        in result(with_limit(batch(**scattered), "rf_rsd", "", Limit("rf_rsd", high=20))).letters
    )


def test_under_a_stored_curve_weak_samples_are_held_against_its_standards():
    later = later_batch(batch(), "s1", "s2", "s3", s1={"standard": 0.25}, s2={"standard": 0.25})
    assert ["I" in result(later, name).letters for name in ("s1", "s2", "s3")] == [
        True,
        True,
        False,
    ]


def test_a_surrogate_without_its_stored_curve_is_not_held_against_itself():
    later = later_batch(batch(), "s1", s1={"surrogate": 10})
    stored = later.method.calibration
    without = replace(stored, curves=tuple(one for one in stored.curves if one.target != "S"))
    assert [result(p).letters for p in (later, later.with_method(calibration=without))] == [
        "S",
        "X",
    ]
