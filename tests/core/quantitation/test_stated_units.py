"""Values that are stated in another unit than the standards."""

from dataclasses import replace

import pytest

from simat_gui.core import Report, add_targets
from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.model.freshness import with_current_results
from simat_gui.core.model.project import Project
from tests.builders import written
from tests.core.quantitation.made_up import STANDARDS, batch_of, run


@pytest.mark.parametrize(
    ("limit", "unit", "reported", "letters"),
    [(0.004, "mg/L", "<4.0", ""), (4, "ng/mL", "<4.0", ""), (4, "ug/kg", "3.0", "X")],
)
def test_a_reporting_limit_is_converted_or_named(limit, unit, reported, letters):
    runs = [one | {"unit": "ug/L"} for one in (*STANDARDS, run("s", a=3))]
    project = batch_of(runs, reporting_limit=limit, reporting_limit_unit=unit)
    amount = work_out(project).amounts["s", "A"]
    assert (amount.reported(2), amount.letters) == (reported, letters)


@pytest.mark.parametrize(("unit", "of_standards"), [("mg/kg", "ng/g"), ("ug/m3", "ng/m3")])
def test_a_reporting_limit_converts_between_all_units_that_a_sheet_can_state(unit, of_standards):
    runs = [one | {"unit": of_standards} for one in (*STANDARDS, run("s", a=3))]
    project = batch_of(runs, reporting_limit=0.004, reporting_limit_unit=unit)
    assert work_out(project).amounts["s", "A"].reported(2) == "<4.0"


def test_a_weighed_spike_is_stated_as_the_samples_are_and_a_repeat_needs_no_amount(tmp_path):
    text = (
        "File,Type,Conc,Unit,Amount,Repeat of,Prepared again\nms,MS,0.01,mg/kg,2\nc,Std,5,ug/L\n"
        "s,Sample,,ug/kg,2\nagain,Sample,,ug/L,,s\nanew,Sample,,ug/kg,,s,yes"
    )
    samples = read_samples(written(tmp_path / "s.csv", text), [], [])
    assert (samples["ms"].concentration, samples["ms"].unit) == (10, "ug/kg")
    assert [name for name, sample in samples.items() if sample.unread] == ["anew"]
    again, anew = (samples[name].as_repeat_of(samples["s"]) for name in ("again", "anew"))
    assert (again.amount, again.unit, anew.has_unknown_factor) == (2, "ug/kg", True)


def test_a_corrected_list_changes_its_targets_and_their_units(tmp_path):
    first = written(tmp_path / "a.csv", "Name,RT,Ions,Spiked,Sum\nA,5.2,128 127,2 mg/L,All")
    second = written(tmp_path / "b.csv", "Name,RT,Ions,Spiked\nA,5.25,128 129,20")
    project = add_targets(add_targets(Project(), first, Report()), second, report := Report())
    (target,) = project.targets
    assert (target.rt_min, target.mz) == (5.25, (128, 129))
    assert (target.spiked, target.spiked_unit) == (20, "")
    assert "keeps its sums" in report.notes[0].text


def test_a_result_by_relative_response_is_in_its_internal_standards_unit():
    project = batch_of([run("s", a=10)], relative_response=0.5)
    *others, standard = project.targets
    project = project.with_method(targets=(*others, replace(standard, spiked_unit="ng/mL")))
    amount = work_out(with_current_results(project)).amounts["s", "A"]
    assert (amount.concentration, amount.unit) == (pytest.approx(10 / 50 * 50 / 0.5), "ng/mL")
