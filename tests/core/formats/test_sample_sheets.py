"""Sample sheets and tables of levels as laboratories keep them."""

import pytest

from simat_gui.core.formats.hints import ASKING, Hints, UnclearError
from simat_gui.core.formats.tables.level_tables import read_levels
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.sample_words import parse_sample_type
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.steps.inputs.sample_edits import (
    apply_sample_sheet,
    await_sample_sheet,
    with_awaited,
)
from simat_gui.core.support.messages import InputError, Report
from tests.builders import written

TARGETS = ["Urea", "Serine (2TMS)"]


@pytest.fixture
def read(tmp_path):
    def samples_of(text, **options):
        path = written(tmp_path / "s.csv", text)
        samples = read_samples(path, TARGETS, notes := [], runs=["a", "b", "c"], **options)
        return samples, "\n".join(note.text for note in notes)

    return samples_of


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Extract dilution (x)", "1:20", "dilution", 20),
        ("DilFactor", "20x", "dilution", 20),
        ("Fold-dilution", "1 in 20", "dilution", 20),
        ("Verd\u00fcnnungsfaktor", "1+19", "dilution", 20),
        ("Dil.", "01:20:00", "dilution", 20),
        ("Total Amt. Mult.", "20", "dilution", 20),
        ("Predilution", "20", "dilution", 20),
        ("Weight \uff08mg\uff09", "12.5", "amount_unit", "mg"),
        ("mg tissue", "12.5", "amount", 12.5),
        ("Sample Size (g)", "12.5", "amount", 12.5),
        ("Volume extracted (L)", "0.5", "amount", 0.5),
        ("Acquired", "Sat Mar 14 14:05:00 2026", "injected_at", "2026-03-14T14:05:00"),
        ("Acquired", "3/14/2026 2:05 PM (UTC-05:00)", "injected_at", "2026-03-14T14:05:00"),
        ("Run batch", "2", "batch", "2"),
        ("Time (h)", "2", "time_unit", "h"),
        ("Mult.", "\u00d720", "dilution", 20),
        ("Dilution,Sample Multiplier", "4,5", "dilution", 20),
        ("Multiplier", "0.000", "dilution", 1),
        ("Dilution", "\uff12\uff10", "dilution", 20),
        ("Injected", "46095.354167", "injected_at", "2026-03-14T08:30:00"),
        ("Dilution", "n/a", "dilution", 1),
        ("Tissue wet wt [mg]", "12.5", "amount", 12.5),
        ("SampleAmt", "12.5 mg", "amount", 12.5),
        ("Plasma (\u00b5L)", "50", "amount", 50),
        ("Sample weight (kg)", "0.03", "amount", 0.03),
        ("Sample Wt,Sample Vol", "0,5", "amount", 5),
        ("Weight", "0", "amount", None),
        ("Body weight (g)", "25", "amount", None),
        ("Theoretical concentration", "7", "concentration", 7),
        ("Nominal (ng/ml)", "7", "unit", "ng/mL"),
        ("Calc. Conc.,Exp Conc", "6.8,7", "concentration", 7),
        ("Amount (ng/mL)", "7", "concentration", 7),
        ("\u00b5g/L", "7", "concentration", 7),
        ("Std amount", "7", "concentration", 7),
        ("conc_\u03bcg_ml", "7", "unit", "ug/mL"),
        ("Conc", "7\u00b5M", "unit", "uM"),
        ("Urea (mM)", "7", "by_target", (("Urea", 7),)),
        ("Conc. serine 2TMS", "7", "by_target", (("Serine (2TMS)", 7),)),
        ("Urea [mM],Serine (2TMS) [UM]", "7,8", "units", (("Urea", "mM"), (TARGETS[1], "uM"))),
        ("Tracer", "Non-labeled Gln", "unlabelled", True),
        ("Substrate", "\u00b9\u00b2C glucose", "unlabelled", True),
        ("Tracer", "13C5-Gln + unlabelled Glc", "unlabelled", False),
        ("Injection date", "14-Mar-26 2:05 pm", "injected_at", "2026-03-14T14:05:00"),
        ("Acquired", "14/03/2026 14:05:00", "injected_at", "2026-03-14T14:05:00"),
        ("Acq.Date,Acq.Time", "3/14/26,12:05 AM", "injected_at", "2026-03-14T00:05:00"),
        ("Factor Value[Treatment]", "none", "group", "none"),
        ("Experimental group", "2", "group", "2"),
        ("Specimen", "N.A.", "specimen", ""),
    ],
)
def test_a_column_is_known_by_its_words_and_its_cells_as_people_write_them(
    read, header, cell, field, value
):
    samples, told = read(f"File,{header}\na,{cell}")
    assert getattr(samples["a"], field) == value
    assert not samples["a"].unread and "could change" not in told


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Dilution volume (uL)", "100", "100"),
        ("Weight (kg)", "70", "81"),
        ("Age,Weight", "40,70", "51,81"),
        ("Final volume", "1", "5"),
        ("ISTD amount", "10", "20"),
        ("Inj Vol", "1", "2"),
        ("Protein (mg/mL)", "1.2", "0.9"),
        ("Correction factor", "1.2", "1"),
        ("Conc valine", "5", "10"),
        ("Stock conc", "100", "100"),
        ("Dilution,Second dilution", "1,2", "1,5"),
    ],
)
def test_an_unclear_column_is_named_on_its_own_and_changes_nothing(read, header, first, second):
    others = "".join(f",Extra {letter}" for letter in "ABCDEFGH"), ",x" * 8
    text = f"File{others[0]},{header}\na{others[1]},{first}\nb{others[1]},{second}"
    samples, told = read(text)
    assert samples["b"] == Sample()
    assert f"'{header.split(',')[-1]}' could change the results" in told
    with pytest.raises(UnclearError) as raised:
        read(text, hints=ASKING)
    assert raised.value.preview.unclear == [9 + header.count(",")]


def test_a_sequence_tables_bookkeeping_needs_no_question(read):
    text = "File,Vial,Method,Inj Vol,ISTD Amt,Multiplier\na,1,x.M,1,5,1\nb,2,x.M,1,5,1"
    assert read(text, hints=ASKING) == ({"a": Sample(), "b": Sample()}, "")


def test_a_column_is_brought_to_one_unit_and_its_dates_to_one_order(read):
    samples, _ = read(
        "File,Conc,Amount,Injected\na,500 ng/mL,20 mg,04/03/2026 08:00\n"
        "b,2 \u00b5g/ml,0.03 g,13/03/2026 08:00\nc,3 uM,1 g,"
    )
    assert (samples["b"].concentration, samples["b"].unit, samples["b"].amount) == (
        2000,
        "ng/mL",
        30,
    )
    assert samples["a"].injected_at.startswith("2026-03-04")
    assert "cannot be converted" in dict(samples["c"].unread)["concentration"]


def test_each_compound_of_a_masshunter_table_has_its_own_concentrations(read):
    samples, _ = read(
        "Sample,,Urea Method,Urea Results,Serine (2TMS) Method,\n"
        "Data File,Type,Exp. Conc.,Final Conc.,RT,Exp. Conc.\na.d,Cal,5,5.1,9.1,50"
    )
    assert samples["a"].by_target == (("Urea", 5), ("Serine (2TMS)", 50))
    assert samples["a"].concentration is None


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("STD-03", "standard"), ("Cal A", "standard"), ("Calibration Std 2", "standard"),
        ("QC_High", "qc"), ("MB", "blank"), ("Blank2", "blank"), ("Solvent blank", "rinse"),
        ("SMP", "sample"), ("-", "sample"), ("Cal Check", "ccv"), ("CCV 2", "ccv"),
    ],
)  # fmt: skip
def test_short_and_numbered_types(text, kind):
    assert parse_sample_type(text) == kind


def test_groups_are_neither_split_by_case_nor_made_of_placeholders(read):
    samples, told = read("ID,Genotype,Type\na,WT,Control\nb,wt,Control\nc,NA,Sample\nd,WT,Sample")
    assert [(s.group, s.type) for s in samples.values()] == [
        ("WT", "sample"), ("WT", "sample"), ("", "sample"), ("WT", "sample")
    ]  # fmt: skip
    assert "'wt' as 'WT'" in told and "'Control' is read as a sample" in told
    assert read("File,Type,Group,Conc\na,Control,x,5")[0]["a"].type == "qc"


def test_what_cannot_be_read_stays_with_its_run(read):
    samples, told = read(
        "File,Type,Dilution,Weight (mg)\na,sample,1,20\nb,sample,2,5,20\nc,sample,10:1,\nd,blank,1,"
    )
    unread = {name: list(dict(sample.unread)) for name, sample in samples.items()}
    assert unread == {"a": [], "b": ["row"], "c": ["dilution", "amount"], "d": []}
    assert (samples["b"].dilution, "left out" in told) == (1, False)


def test_a_row_of_units_belongs_to_the_header(read):
    samples, _ = read("File,Type,Concentration\n,,[ng/ml]\na,Std,5")
    assert samples == {"a": Sample("standard", concentration=5, unit="ng/mL")}
    for units in ("-,mg", "-,-"):
        samples, told = read(f"File,Dilution,Weight (mg)\n,{units}\na,1,5")
        assert (samples, told) == ({"a": Sample(amount=5, amount_unit="mg")}, "")


def test_a_row_of_data_is_no_header(read):
    with pytest.raises(UnclearError, match="line 1: holds data, and the table has no header"):
        read("a,sample,5\nb,sample,2")


def test_answers_are_remembered_and_unclear_columns_stay_on_record(demo, tmp_path):
    first, second, *others = (run.name for run in demo.runs)
    sheet = written(tmp_path / "s.csv", f"File,Protein (mg)\n{first},2\n{second},4")
    project = apply_sample_sheet(demo, sheet, Report())
    (sentence,) = project.batch.unclear_columns
    assert sentence.startswith("Sample sheet s.csv: the column 'Protein (mg)' could change")
    project = apply_sample_sheet(project, sheet, Report(), Hints({"amount": ["2"]}))
    assert not project.batch.unclear_columns

    later = written(tmp_path / "t.csv", f"protein [mg],File\n8,{first}")
    fresh = Project(method=project.method, runs=demo.runs)
    fresh = apply_sample_sheet(fresh, later, Report(), ASKING)
    assert fresh.samples[first].amount == 8
    assert "unlisted" in dict(fresh.samples[others[0]].unread)


def test_a_run_that_comes_unlisted_to_a_sheet_with_dilutions_is_marked(demo, tmp_path):
    sheet = written(tmp_path / "s.csv", "File,Dilution\nlater,5")
    project = await_sample_sheet(Project(), sheet, Report()).with_batch(runs=demo.runs[:1])
    (run,) = with_awaited(project, [demo.runs[0].name]).runs
    assert list(dict(run.sample.unread)) == ["unlisted"]


@pytest.mark.parametrize(
    "text",
    [
        "Compound,CAS,RT,Low,High,Unit,Note\nUrea,57-13-6,9.6,1,5,mM,new\nserine 2TMS,,11,20,80,\u00b5M,",
        "Analyte,Low,High\nUrea,1 mM,5000 uM\nSerine (2TMS),20 uM,80 uM",
        ",Low,High\nUrea (mM),1,5\nSerine (2TMS) (uM),20,80",
        "Standard,Urea (mM),Serine (2TMS) [uM]\nLow,1,20\nHigh,5,80",
        "Level,Urea conc (mM),Conc. serine 2TMS (uM)\nLow,1,20\nHigh,5,80",
        "Name,Urea,Serine (2TMS)\nUnit,mM,uM\nLow,1,20\nHigh,5,80",
        "Level,Compound,Nominal conc,Units\nLow,Urea,1,mM\nHigh,Urea,5,mM\n"
        "Low,Serine (2TMS),20,uM\nHigh,,80,uM",
    ],
)
def test_levels_in_any_layout_keep_each_compounds_unit(tmp_path, text):
    low, high = read_levels(written(tmp_path / "l.csv", text), TARGETS, notes := [])
    assert (low.name, high.name, notes) == ("Low", "High", [])
    sample = Sample().at(high)
    assert [(sample.level(name), sample.unit_of(name)) for name in TARGETS] == [
        (5, "mM"),
        (80, "uM"),
    ]


def test_levels_for_all_targets_and_their_numbers_in_a_sheet(tmp_path, read):
    path = written(tmp_path / "l.csv", "Level,Conc (ppb)\nCal 1,5\nCal 2,50")
    levels = read_levels(path, TARGETS, [])
    assert [(one.concentration, one.unit) for one in levels] == [(5, "ppb"), (50, "ppb")]
    samples, told = read("File,Type,Level\na,Cal,2", levels=[one.name for one in levels])
    assert (samples["a"].level_name, told) == ("Cal 2", "")


def test_a_level_that_is_given_twice_is_refused(tmp_path):
    path = written(tmp_path / "l.csv", "Compound,Level,Conc\nUrea,1,5\nUrea,1,6")
    with pytest.raises(InputError, match="line 3: 'Urea' is listed twice"):
        read_levels(path, TARGETS, [])
