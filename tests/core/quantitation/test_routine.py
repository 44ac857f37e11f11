from dataclasses import replace

import pytest
from pypdf import PdfReader

from simat_gui import core
from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.model.results.amount import to_figures
from simat_gui.core.quantitation.curves import fit_curve
from simat_gui.core.quantitation.detection_limits import detection_limit
from simat_gui.core.quantitation.responses import relative_response
from simat_gui.core.steps.batch import curation
from simat_gui.core.steps.batch.signing import review_statement
from simat_gui.core.support.messages import InputError, Report
from tests.builders import Eluting, measured_project, target, with_settings, written
from tests.core.quantitation.made_up import STANDARDS, batch_of, run


def amount(*runs, standards=STANDARDS, **of_a):
    return work_out(batch_of((*standards, *runs), **of_a)).amounts[runs[0]["name"], "A"]


def test_epa_1625c_s_example_of_isotope_dilution():
    assert relative_response(49200 / 48300, 46100 / 4780, 2650 / 43600) == pytest.approx(
        1.114, abs=5e-4
    )
    ratios = {"pure_ratio": 46100 / 4780, "label_ratio": 2650 / 43600}
    assert amount(run("s", a=50 * 49200 / 48300), **ratios).response == pytest.approx(
        1.114, abs=5e-4
    )
    assert amount(run("s", a=500), **ratios).remarks[0] == "too little label to correct"


def test_another_target_s_curve_and_a_fixed_response():
    assert amount(run("s", a=10), curve_of="S", relative_response=2).concentration == pytest.approx(
        5
    )
    assert amount(
        run("s", a=10), standards=(), relative_response=0.5
    ).concentration == pytest.approx(20)
    assert amount(run("s", a=10), curve_of="nobody").concentration is None


def test_standard_addition():
    """The line is 0.3218 + 0.01864 x with s = 0.01092, so 17.3, and 2.571 standard errors are 1.9."""
    signals = dict(zip(range(5, 35, 5), (0.41, 0.52, 0.60, 0.70, 0.77, 0.89), strict=True))
    added = (run(f"add{x}", "addition", x, a=y, parent="s") for x, y in signals.items())
    found = amount(run("s", a=0.32), *added, standards=())
    assert (found.concentration, found.uncertainty) == pytest.approx((17.3, 1.9), abs=0.05)
    assert (
        amount(run("s", a=1), run("add", "addition", 5, parent="s"), standards=()).concentration
        is None
    )


def test_the_uncertainty_of_a_level_from_a_straight_line():
    x, y = [1, 2, 3, 4, 5], [1.1, 1.9, 3.0, 3.9, 5.1]  # slope 1, s squared 0.04 / 3
    expected = 3.182 * (0.04 / 3 * (1 + 1 / 5 + (5 - 3) ** 2 / 10)) ** 0.5
    assert fit_curve(x, y, "linear", "1").uncertainty(5) == pytest.approx(expected, rel=1e-3)
    weighted = fit_curve(x, y, "response_factor", "1")
    factors = [b / a for a, b in zip(x, y, strict=True)]
    mean = sum(factors) / 5
    rsd = (sum((f - mean) ** 2 for f in factors) / 4) ** 0.5 / mean
    assert weighted.uncertainty(4) == pytest.approx(2.776 * 4 * rsd * 1.2**0.5, rel=1e-3)


SPIKES = [1, 1, 1, 2, 3, 3, 3]  # s = 1


@pytest.mark.parametrize(
    ("spikes", "blanks", "mdl"),
    [
        (SPIKES, [None] * 7, 3.143),
        (SPIKES, [None] * 6 + [4], 4),
        (SPIKES, SPIKES, 5.143),
        (SPIKES, [2 * (x - 3) for x in SPIKES], 6.286),
        (SPIKES[:6], [None] * 7, None),
        ([*SPIKES, None], [None] * 7, None),
    ],
)
def test_the_method_detection_limit(spikes, blanks, mdl):
    assert detection_limit("A", spikes, blanks).mdl == pytest.approx(mdl, abs=1e-3)


def test_an_mdl_study_is_exported():
    study = [
        run(f"{k}{n}", k, a=x * (k == "mdl"))
        for k in ("mdl", "blank")
        for n, x in enumerate(SPIKES)
    ]
    assert core.result_frames(batch_of((*STANDARDS, *study)))["detection_limits"].mdl[
        0
    ] == pytest.approx(3.143, abs=1e-3)


def test_reporting_limits_and_figures():
    assert [to_figures(x, 3) for x in (0.5, 12, 99.96, 123456, 1.2345e-5)] == [
        "0.500",
        "12.0",
        "100",
        "123000",
        "0.0000123",
    ]
    found = [
        amount(run("s", a=a, dilution=10), reporting_limit=2).reported(2) for a in (0, 1.9, 2.14)
    ]
    assert found == ["<20", "<20", "21"]
    assert amount(run("s", a=5, standard=0)).reported(3) == ""


@pytest.mark.parametrize(("rule", "total"), [("zero", 20), ("half_limit", 20.5), ("limit", 21)])
def test_a_sum_states_its_rule_for_absent_parts(rule, total):
    project = batch_of(
        (*STANDARDS, run("s", a=0), run("lost", a=5, standard=0), run("none", a=0, surrogate=0))
    )
    project = project.with_method(
        targets=tuple(replace(t, sums=("Both",) * (t.name != "IS")) for t in project.targets)
    )
    sums = work_out(with_settings(project, "quantitation", absent_parts=rule)).sums
    assert sums["s", "Both"].concentration == pytest.approx(total)
    assert "1 of 2 parts under the limit" in sums["s", "Both"].flags[-1].text
    assert sums["lost", "Both"].reported(3) == ""
    assert (
        sums["none", "Both"].reported(2)
        == {"zero": "<2.0", "half_limit": "1.0", "limit": "2.0"}[rule]
    )


@pytest.mark.parametrize("others", [[], [target("U", 350)]])
def test_a_range_is_one_area_over_a_level_baseline(others):
    family = [Eluting(250, 2e5), Eluting(256, 5e5), Eluting(275, 3e5, sigma_s=5), Eluting(350)]
    ranges = [target("C1", 240, span_min=1), target("late", 380, span_min=1)]
    project = measured_project([family, [Eluting(350)]], [*ranges, *others])
    whole, nothing = project.results.of_target("C1")
    assert (whole.status, nothing.status) == ("found", "absent")
    assert whole.area == pytest.approx(1e6, rel=0.005)
    assert len(set(whole.ions[0].baseline)) == 1
    assert project.results.peak("r0", "late").status == "not_monitored"


def test_the_routine_columns_come_back_from_a_target_list(tmp_path):
    given = [
        target(
            "A", role="surrogate", spiked=2, reporting_limit=0.5, sums=("x", "y, z"), span_min=1.5
        ),
        target("B", curve_of="A", relative_response=0.8, pure_ratio=9, label_ratio=0.06),
    ]
    core.write_targets(tmp_path / "t.csv", given)
    read = read_targets(tmp_path / "t.csv", notes := [])
    assert [replace(t, ions=()) for t in read] == [replace(t, ions=()) for t in given]
    assert not notes
    with pytest.raises(InputError, match=r"column 'Range end'.*must end after"):
        read_targets(written(tmp_path / "t.csv", "Name,RT,Quantifier,Range end\nA,5,100,4"), [])


def test_a_signature_lapses_and_the_sample_s_report_says_so(tmp_path):
    project = measured_project([[Eluting()]]).with_method(laboratory="Lab <b> & Co")
    signed = core.sign(project, "the reviewer")
    core.save_project(signed, tmp_path / "p.simat")
    opened = core.load_project(tmp_path / "p.simat")
    assert review_statement(opened, work_out(opened)).startswith("Reviewed by the reviewer on 20")
    core.export_sample_reports(curation.mark_absent(signed, [("r0", "T")]), tmp_path, Report())
    text = PdfReader(tmp_path / "sample_reports" / "r0.pdf").pages[0].extract_text()
    assert "Lab <b> & Co" in text and "this is a draft" in text
