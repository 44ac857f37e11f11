from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs
from scipy.stats import linregress

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.peak import Flag, IonPeak, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.verdict import checks_summary
from simat_gui.core.model.runs.run import RunEntry, Trace
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.components import principal_components
from simat_gui.core.quantitation.curves import NoCurveError, fit_curve
from simat_gui.core.quantitation.ion_response import better_quantifier, ion_responses
from simat_gui.core.steps.batch.curation import toggle_point
from tests.builders import rows_of, target, with_settings

X, Y = np.array([1, 2, 5, 10, 20.0]), np.array([12, 19, 53, 98, 210.0])


def test_the_plain_line_agrees_with_scipy():
    curve, line = fit_curve(X, Y, "linear", "1"), linregress(X, Y)
    assert (curve.slope, curve.intercept, curve.r2) == pytest.approx(
        (line.slope, line.intercept, line.rvalue**2)
    )
    s = np.sqrt(np.sum((Y - line.slope * X - line.intercept)[:3] ** 2) / (3 - 2))
    assert (curve.lod, curve.loq) == pytest.approx((3.3 * s / line.slope, 10 * s / line.slope))


@pytest.mark.parametrize(("weighting", "power"), [("1", 0), ("1/x", 1), ("1/x2", 2)])
def test_weighted_fits_agree_with_polyfit_and_closed_forms(weighting, power):
    w = X**-power
    for model, degree in (("linear", 1), ("quadratic", 2)):
        curve = fit_curve(X, Y, model, weighting)
        assert [curve.curvature, curve.slope, curve.intercept][2 - degree :] == pytest.approx(
            np.polyfit(X, Y, degree, w=w**0.5)
        )
    assert fit_curve(X, Y, "through_zero", weighting).slope == pytest.approx(
        (w * X) @ Y / ((w * X) @ X)
    )
    assert fit_curve(X, Y, "response_factor", weighting).slope == pytest.approx(np.mean(Y / X))


@given(st.floats(-0.2, 0.5), st.floats(0.5, 20))
def test_a_curve_inverts(curvature, level):
    curve = fit_curve(X, 3 + 10 * X + curvature * X**2, "quadratic", "1/x")
    assert curve.level(curve.response(level)) == pytest.approx(level)


def test_too_few_levels_or_a_falling_response_gives_a_message():
    with pytest.raises(NoCurveError, match="needs 3 levels; 2 can be used"):
        fit_curve([1, 1, 2], [1, 1, 2], "linear", "1")
    with pytest.raises(NoCurveError, match="does not rise"):
        fit_curve(X, Y[::-1], "linear", "1")


def batch(*more, standard=100.0):
    """Standards with a response of 10 a unit, and further runs as (sample, area, standard's area)."""
    runs = [
        (Sample("standard", concentration=x, unit="uM"), 1000 * x * (1 + e), standard)
        for x, e in zip(X, (0.01, -0.01, 0, 0, 0), strict=True)
    ]
    runs += [(*run, standard)[:3] for run in more]
    peaks = [
        Peak(f"r{n}", name, "found" if area else "absent", 5, (IonPeak(100, area),))
        for n, (_, *areas) in enumerate(runs)
        for name, area in zip(("T", "IS"), areas, strict=True)
    ]
    entries = (
        RunEntry(f"r{n}", "", "", "sim", (), Trace(np.zeros(0), np.zeros((1, 0))), sample=run[0])
        for n, run in enumerate(runs)
    )
    targets = target(internal_standard="IS"), target("IS")
    return with_current_results(
        Project(targets=targets, runs=tuple(entries), results=Results(tuple(peaks)))
    )


def last(project):
    return work_out(project).amounts[project.runs[-1].name, "T"]


def test_internal_standard_dilution_and_amount():
    project = batch((Sample(dilution=10, amount=4), 6400, 80))
    assert last(project).concentration == pytest.approx(8 * 10 / 4, rel=0.005)
    assert last(
        with_settings(project, "quantitation", internal_standards=False)
    ).concentration == pytest.approx(16, rel=0.005)


@pytest.mark.parametrize(
    ("area", "standard", "flag", "has_number"),
    [
        (30_000, 100, "above the range", True),
        (100, 100, "below LOQ", True),
        (600, 100, "below the lowest standard", True),
        (None, 100, "absent", False),
        (5000, None, "no internal standard peak", False),
        (2000, 40, "internal standard out of limits", True),
    ],
)
def test_a_doubtful_concentration_is_flagged(area, standard, flag, has_number):
    amount = last(batch((Sample(), area, standard)))
    assert flag in amount.remarks
    assert (amount.concentration is not None) == has_number


def test_blank_subtraction_counts_an_absent_peak_as_zero():
    project = batch((Sample("blank"), 400), (Sample("blank"), None), (Sample(), 5000))
    assert last(
        with_settings(project, "quantitation", subtract_blanks=True)
    ).response == pytest.approx(50 - 2)


def test_each_day_is_scaled_to_the_same_median():
    days = [
        (Sample(day=day), area)
        for day, areas in (("1", (900, 1000, 1100)), ("2", (2700, 3000, 6000)))
        for area in areas
    ]
    project = with_settings(batch(*days), "quantitation", normalise_days=True)
    assert last(project).response == pytest.approx(60 * 19 / 30)


def test_an_excluded_or_spoiled_standard_leaves_the_curve():
    project = batch((Sample("standard", concentration=50), 9000))
    assert [check.code for check in work_out(project).standing] == ["curve_accuracy"]
    clipped = structs.replace(
        project.results.peaks[-2], status="review", flags=(Flag("clipped", "x"),)
    )
    for mended in (
        toggle_point(project, ("r5", "T")),
        project.with_batch(results=project.results.with_peaks([clipped])),
    ):
        calibration = work_out(mended).calibrations["T"]
        assert (calibration.levels_used, work_out(mended).standing) == (5, ())
        assert calibration.points[-1].accuracy_pct == pytest.approx(18, abs=0.2)


def test_standards_in_different_units_give_no_curve():
    calibration = work_out(
        batch((Sample("standard", concentration=3, unit="mM"), 3000))
    ).calibrations["T"]
    assert calibration.curve is None
    assert "mM, uM" in calibration.message


def test_quality_checks_by_hand():
    runs = [(Sample("qc", order=n), area) for n, area in enumerate((4000, 5000, 6000))] + [
        (Sample("blank", order=3), 303)
    ]
    checks = {
        (c.kind, c.target): (round(c.value_pct, 2), c.passed) for c in work_out(batch(*runs)).checks
    }
    assert checks["QC RSD", "T"] == (20, False)
    assert checks["blank", "T"] == (30, False)
    assert checks["carry-over", "T"] == (5.05, False)
    assert checks["internal standard", "IS"] == (0, True)


def test_an_ion_that_flattens_is_detected_and_a_better_one_offered():
    project = batch()
    peaks = [
        structs.replace(
            p,
            ions=(IonPeak(100, p.area + 3000), IonPeak(150, p.area / 2), IonPeak(200, p.area / 5)),
        )
        for p in project.results.of_target("T")
    ]
    assert better_quantifier(ion_responses(project, "T")) is None
    assert (
        better_quantifier(ion_responses(project.with_batch(results=Results(tuple(peaks))), "T"))
        == 150
    )


def test_the_demo_recovers_its_simulated_concentrations_and_groups(demo):
    quantities, errors = work_out(demo), []
    for row in rows_of(Path(demo.runs[0].path).parents[1] / "simulated_truth.csv"):
        amount = quantities.amounts[row["run"], row["target"]]
        # The LOQ moves with the standards' simulated noise, so results under it are judged too.
        if row["run"].startswith("sample") and {f.code for f in amount.flags} <= {"below_loq"}:
            errors.append(abs(amount.concentration / float(row["concentration"]) - 1))
    assert len(errors) > 180
    assert np.median(errors) < 0.03
    assert max(errors) < 0.3
    found = principal_components(quantities.amounts, quantities.analytes, demo.samples)
    centres = {
        g: np.mean(
            [s for s, own in zip(found.scores, found.groups, strict=True) if own == g], axis=0
        )
        for g in set(found.groups)
    }
    assert [
        min(centres, key=lambda g: np.linalg.norm(centres[g] - score)) for score in found.scores
    ] == list(found.groups)


def checks_of(project, kind):
    run = project.runs[-1].name
    return [c for c in work_out(project).checks if (c.kind, c.where) == (kind, run)]


@pytest.mark.parametrize(
    ("sample", "areas", "kind", "value"),
    [
        (Sample("qc", concentration=5), (None, 100), "QC accuracy", -100),
        (Sample("qc", concentration=5), (5000, None), "QC accuracy", None),
        (Sample("qc"), (None, 100), "QC RSD", None),
        (Sample("blank"), (505, None), "blank", pytest.approx(50)),
    ],
)
def test_a_check_that_lacks_a_peak_fails_or_is_listed_as_not_made(sample, areas, kind, value):
    (check,) = checks_of(batch((sample, *areas)), kind)
    assert (check.value_pct, check.passed, bool(check.remark)) == (value, False, True)
    assert ("1 could not be made" in checks_summary([check])) == (value is None)


def test_a_standards_dilution_lowers_its_point_on_the_curve():
    project = batch((Sample("standard", concentration=80, unit="uM", dilution=10), 8000))
    point = next(p for p in work_out(project).calibrations["T"].points if p.run == "r5")
    assert (point.level, point.accuracy_pct) == pytest.approx((8, 100), rel=0.005)
    assert last(project).concentration == pytest.approx(80, rel=0.005)
