"""Tables that could give a wrong number: each is read rightly, or what is unclear is named."""

from datetime import date, time, timedelta

import pytest
import xlsxwriter

from simat_gui.core.formats.hints import ASKING, ColumnLog, Hints, UnclearError
from simat_gui.core.formats.tables.level_tables import read_levels
from simat_gui.core.formats.tables.sample_columns import level_among
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.target_lists import read_targets, write_targets
from simat_gui.core.model.runs.sample import Level, Sample
from simat_gui.core.steps.inputs.file_kinds import kind_of
from simat_gui.core.support.messages import InputError
from tests.builders import written

TARGETS = ["Urea", "Serine"]
UNCLEAR = "could change the results"


def told_in(notes):
    return "\n".join(note.text for note in notes)


@pytest.fixture
def file(tmp_path):
    return lambda text: written(tmp_path / "table.csv", text)


@pytest.fixture
def batch(file):
    """Three standards and a sample `s`, with more columns: their header, and each run's cells."""

    def read(header, *cells, title="", start="Conc", levels=(), **options):
        cells = ["," * header.count(",")] * (4 - len(cells)) + list(cells)
        stated = ("L1", "L2", "L3") if start == "Level" else (10, 50, 100)
        starts = [*(f"c{n},Std,{level}" for n, level in enumerate(stated, 1)), "s,Sample,"]
        rows = [f"{first},{more}" for first, more in zip(starts, cells, strict=True)]
        path = file("\n".join((title, f"File,Type,{start},{header}", *rows)))
        samples = read_samples(path, TARGETS, notes := [], levels=levels, **options)
        return samples, told_in(notes)

    return read


@pytest.mark.parametrize("header", ["Dilution", "Sample dil. factor"])
@pytest.mark.parametrize(
    "cell",
    ["0.048611111", "0.0486", "6.986111111", "02:40", "2:40:00", "10-Jan", "Jan-50",
     "1/10/2026", "46032", "1:1.000", "#N/A", "#DIV/0!", "#WERT!", "#NV", "####", "Err:502", "?"],
)  # fmt: skip
def test_a_spoilt_dilution_withholds_the_result(batch, header, cell):
    samples, told = batch(header, cell)
    assert samples["s"].has_unknown_factor and not samples["c1"].unread
    assert f"line 6, column '{header}'" in told


@pytest.mark.parametrize(
    ("header", "cell", "factor"),
    [
        ("Dilution", "1:10:00 AM", 10), ("Dilution", "01:10", 10), ("Dilution", "50000", 50_000),
        ("Multiplier", "0.1", 0.1), ("Multiplier", "0.0333", 0.0333), ("Diluted by", "10", 10),
        ("Multiplier", "0.048611111", None), ("Multiplier", "1/10", None),
        ("Multiplier", "#REF!", None),
    ],
)  # fmt: skip
def test_a_factor_under_one_belongs_in_a_multiplier(batch, header, cell, factor):
    sample = batch(header, cell)[0]["s"]
    assert (None if sample.has_unknown_factor else sample.dilution) == factor


@pytest.mark.parametrize(("cell", "is_marked"), [("0.1", True), ("0.33", True), ("0.8", False)])
def test_a_dilution_under_one_applies_and_is_marked_if_it_may_be_inverted(batch, cell, is_marked):
    samples, told = batch("Dilution", cell)
    assert samples["s"].dilution == float(cell) and not samples["s"].has_unknown_factor
    assert bool(samples["s"].unread) == ("may stand for 1 in" in told) == is_marked


def test_a_workbooks_times_dates_and_errors(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "s.xlsx") as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Runs")
        sheet.write_row(1, 1, ["File", "Dilution"])
        sheet.write_column(2, 1, "abcdef")
        typed = time(1, 10), timedelta(hours=1, minutes=100), date(2026, 1, 10), 0.1
        for row, (value, shown) in enumerate(
            zip(typed, ("h:mm", "[h]:mm:ss", "d-mmm", "# ?/??"), strict=True), 2
        ):
            sheet.write(row, 2, value, book.add_format({"num_format": shown}))
        sheet.write_formula(6, 2, "=NA()", None, "#N/A")
        sheet.write_formula(7, 2, "=2*5", None, "")
    samples = read_samples(path, [], notes := [])
    assert samples["a"].dilution == 10 and "'#N/A'" in told_in(notes)
    assert [name for name, sample in samples.items() if sample.has_unknown_factor] == list("bcef")
    assert "1 in 10" in dict(samples["d"].unread)["small_dilution"]


def test_an_error_matters_only_where_a_value_is_needed(file):
    text = "File,Type,Conc,Urea,Group\nc,Std,5,#N/A,\nd,Std,9,,\ns,Sample,#N/A,,#REF!"
    samples = read_samples(file(text), TARGETS, [])
    assert list(dict(samples["c"].unread)) == ["concentration"] and samples["s"] == Sample()
    with pytest.raises(InputError, match=r"line 2.*#N/A"):
        read_levels(file("Target,L1,L2\nUrea,#N/A,5\nAll targets,1,2"), TARGETS, [])


@pytest.mark.parametrize("start", ["Conc", "Level"])
@pytest.mark.parametrize(
    ("header", "cells", "title"),
    [
        ("Urea", ("30074", "150224", "300410", "90150"), ""),
        ("Urea", ("30074", "150224", "300410", ""), ""),
        ("Urea (ng/mL)", ("9.8", "51", "99", "30"), ""),
        ("Urea conc.", ("10", "50", "100", "N.D."), ""),
        ("Urea", ("10", "50", "100", ""), "Sample,,,Area"),
        ("Conc (ng/mL)", ("10.2", "49.7", "100.1", "30.1"), "Sample,,,Urea Results"),
    ],
)
def test_results_never_override_the_levels(batch, start, header, cells, title):
    samples, told = batch(header, *cells, title=title, start=start, levels=["L1", "L2", "L3"])
    assert samples["c2"].at(Level("L2", 50)).level("Urea") == 50
    assert samples["s"].level("Urea") is None and f"'{header}'" in told


def test_expected_concentrations_win_over_found_ones_and_a_surrogate_keeps_its_level(file, batch):
    text = "File,Type,Conc.,Std. Conc.\nc,Std,10.2,10\nd,Std,49.1,50\ns,Sample,30.4,"
    assert read_samples(file(text), [], [])["d"].concentration == 50
    found_only = "File,Type,Conc.\nc,Std,10.2\nd,Std,49.1\ns,Sample,30.4"
    assert read_samples(file(found_only), [], notes := [])["d"].concentration is None
    assert UNCLEAR in told_in(notes)
    assert batch("Urea", "40", "40", "40", "40")[0]["c1"].level("Urea") == 40
    assert batch("Urea nominal", "10.12", "50.6", "101.2", "")[0]["c1"].level("Urea") == 10.12


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Dry weight %", ["85"]), ("% dry wt", ["85"]), ("Dry weight (percent)", ["85"]),
        ("Dry mass", ["85%"]), ("Urine volume", ["1500"]), ("24 h urine (mL)", ["1500"]),
        ("Blood volume (mL)", ["5"]), ("Liver weight (g)", ["1.2"]), ("Urea amount", ["30"]),
        ("Amount", ["10.1", "49", "101", "30"]), ("Volume", ["1", "1", "1", "2"]),
        ("Volume", ["500"]), ("Gain", ["1", "1", "1", "5"]), ("Dilution of stock", ["10"]),
        ("Dilution notes", ["1:10 with hexane"]), ("Comment", ["diluted 5x"]),
        ("Dilution notes", ["10"]), ("Weight at time of extraction", ["2"]),
    ],
)  # fmt: skip
def test_a_doubtful_factor_is_named_and_not_used(batch, header, cells):
    samples, told = batch(header, *cells)
    assert samples["s"] == Sample() and f"'{header}' {UNCLEAR}" in told


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Electron multiplier", ["1650"] * 4), ("Multiplier voltage", ["1650"] * 4),
        ("Multiplier (V)", ["1650"] * 4), ("Gain", ["2"] * 4), ("Gain factor", ["2"] * 4),
        ("Volume", ["2"] * 4), ("Vol (uL)", ["2"] * 4), ("Amount received", ["250"]),
        ("Volume remaining (mL)", ["3"]), ("Dilution date", ["2026-03-14"]),
        ("Date of dilution", ["46095"]), ("Dilution notes", ["see book 3"]),
        ("Diluted by", ["AB"]), ("Dilution solvent", ["hexane"]), ("Weight date", ["14.03.2026"]),
    ],
)  # fmt: skip
def test_settings_and_notes_change_nothing_and_need_no_question(batch, header, cells):
    samples, told = batch(header, *cells, hints=ASKING)
    assert samples["s"] == Sample() and samples["c1"].dilution == 1 and UNCLEAR not in told


def test_a_note_may_repeat_the_dilution(batch):
    samples, told = batch("Dilution notes,Dil. factor used", "1:10 with hexane,10")
    assert (samples["s"].dilution, told) == (10, "")


@pytest.mark.parametrize(
    ("header", "standard", "sample", "units"),
    [
        ("Weight,Units", ",", "2,g", ("", "g")),
        ("Unit,Vial,Units,Sample amount", "ng,1,g,", ",2,g,2", ("ng", "g")),
        ("Unit,Weight,Unit", "ng/mL,,", ",2,g", ("ng/mL", "g")),
        ("Unit,Amount,Amount unit", "ng,,", ",2,mL", ("ng", "mL")),
        ("Amount,Unit", ",ng/mL", "2,g", ("ng/mL", "g")),
        ("Unit,Amount (g)", "ng,", "ng,2", ("ng", "g")),
    ],
)
def test_a_unit_goes_to_its_own_column(batch, header, standard, sample, units):
    samples, _ = batch(header, standard, standard, standard, sample)
    assert (samples["s"].unit, samples["s"].amount_unit) == units
    assert (samples["c1"].unit, samples["s"].amount) == (units[0], 2)


def test_mixed_amounts_are_converted_and_one_without_a_unit_is_not_guessed(file):
    samples = read_samples(file("File,Amount,Unit\na,20,mg\nb,0.03,g\nc,5,"), [], [])
    assert (samples["b"].amount, samples["b"].amount_unit, samples["b"].unit) == (30, "mg", "")
    assert samples["c"].has_unknown_factor
    text = "File,Amount,Unit\na,500 mg,ug/kg\nb,2 g,ug/kg"
    assert read_samples(file(text), [], notes := [])["a"].amount == 0.5
    assert "divided by it in g" in told_in(notes)
    body = read_samples(file("File,Body weight,Units\na,70,kg"), [], [])
    assert body == {"a": Sample()}


@pytest.mark.parametrize(
    "title",
    ["Dilution factor:,10", "All samples diluted 1:10", "# Dilution = 10", "10-fold dilution",
     "Batch 7,,DF,10", "Verd\u00fcnnung: 10", "Sample weight (g):,2.5"],
)  # fmt: skip
def test_a_factor_above_the_header_withholds_the_samples(batch, title):
    samples, told = batch("Vial", "4", title=title)
    assert samples["s"].has_unknown_factor and not samples["c1"].unread
    assert "line 1" in told and "outside the table" in told


@pytest.mark.parametrize(
    "title",
    ["Dilution: 1", "Dilution study 3", "Dilution 2026-03-14", "Injection volume: 2",
     "Electron multiplier: 1650", "Split 1:10", "Dilutions made on 1/10/2026"],
)  # fmt: skip
def test_other_titles_change_nothing(batch, title):
    assert batch("Vial", "4", title=title)[1] == ""


def test_a_factor_under_the_table_is_no_run(file):
    samples = read_samples(file("File,Type\na,Sample\n\nAll diluted 1:5"), [], [])
    assert list(samples) == ["a"] and samples["a"].has_unknown_factor


def test_one_targets_unit_is_not_anothers(file, batch):
    samples, _ = batch("Urea (mM),Serine", "1,2", "5,10", "10,20", ",")
    for run in ("c1", "s"):
        assert [samples[run].unit_of(name) for name in (*TARGETS, "Other")] == ["mM", "", ""]
    (level,) = read_levels(file("Target,L1,Unit\nUrea,1,mM\nSerine,2,"), TARGETS, notes := [])
    assert [Sample().at(level).unit_of(name) for name in TARGETS] == ["mM", ""]
    assert "no unit is given for Serine" in told_in(notes)
    sample = Sample(by_target=(("Urea", 1),), unit="mM").at(Level("L1", 5, unit="uM"))
    assert [sample.unit_of(name) for name in TARGETS] == ["mM", "uM"]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Target,L1,Multiplier\nUrea,5,2", "'Multiplier'"),
        ("Target,L1,Purity (%)\nUrea,5,98", "'Purity (%)'"),
        ("Level,Urea,Dilution\nL1,5,1:10", "'Dilution'"),
        ("Compound,Level,Conc,Salt factor\nUrea,L1,5,0.8", "'Salt factor'"),
        ("Level,Urea\nL1,5\nPurity,0.98", "line 3, 'Purity',"),
        ("Dilution: 10\nTarget,L1\nUrea,5", "line 1, 'Dilution: 10',"),
    ],
)
def test_a_factor_in_a_table_of_levels_is_named(file, text, named):
    levels = read_levels(file(text), TARGETS, notes := [], Hints(log=(log := ColumnLog())))
    assert levels == (Level("L1", by_target=(("Urea", 5),)),)
    assert f"{named} {UNCLEAR}" in told_in(notes) and len(log.unclear) == 1
    with pytest.raises(UnclearError):
        read_levels(file(text), TARGETS, [], ASKING)


@pytest.mark.parametrize(
    "form", ["Conc. {}", "Conc.{} (uM)", "Std. Conc #{}", "Conc({})", "Level {} conc", "CS{}"]
)
def test_levels_that_are_headed_as_concentrations(file, form):
    path = file(f"Name,{form.format(1)},{form.format(2)},Multiplier\nUrea,5,50,1")
    levels = {level.name: level for level in read_levels(path, TARGETS, [], ASKING)}
    assert kind_of(path) == "levels"
    for name in ("2", "L2", "Cal 2"):
        assert levels[level_among(name, levels)].by_target == (("Urea", 50),)


@pytest.mark.parametrize(
    ("header", "cells", "unit"),
    [
        ("Reporting limit,Spiked", "0.5 \u00b5g/L,20 ug/l", "ug/L"),
        ("RL (ng/mL),Spike conc [ng/ml]", "0.5,20", "ng/mL"),
        ("Reporting limit,Spiked,Units", "0.5,20,ppb", "ppb"),
        ("Reporting limit,Unit,Spiked,Unit", "0.5,ng,20,ng", "ng"),
    ],
)
def test_limits_and_spikes_keep_their_units(file, tmp_path, header, cells, unit):
    (target,) = read_targets(file(f"Name,{header}\nUrea,{cells}"), [], ASKING)
    assert (target.reporting_limit, target.spiked) == (0.5, 20)
    assert target.reporting_limit_unit == target.spiked_unit == unit
    write_targets(tmp_path / "again.csv", [target])
    assert read_targets(tmp_path / "again.csv", []) == [target]


@pytest.mark.parametrize(("header", "word"), [("Type", "ISTD"), ("Role", "Internal standard")])
def test_a_sole_marked_internal_standard_serves_all(file, header, word):
    urea, _ = read_targets(file(f"Name,{header}\nUrea,Target\nHeavy,{word}"), notes := [])
    assert urea.internal_standard == "Heavy" and "of every target" in told_in(notes)
    read_targets(file(f"Name,{header}\nUrea,Amide\nHeavy,{word}"), notes := [])
    assert f"'{header}' {UNCLEAR}" in told_in(notes)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("File;Einwaage (g)\na;2,013\nb;1,987", 2.013),
        ("File\tAmount\na\t2,013 g\nb\t0,998 g", 2.013),
        ("File;Amount;Conc\na;2,000;\nb;;2,5", 2),
        ("File;Amount\na;2,000\nb;5", None),
        ("File;Amount\na;2,013\nb;1.5", None),
        ("File\tAmount\na\t2,013\nb\t5", None),
    ],
)
def test_a_comma_before_three_digits_is_read_as_the_table_shows(file, text, amount):
    sample = read_samples(file(text), [], [])["a"]
    assert (sample.amount, sample.has_unknown_factor) == (amount, amount is None)


def test_such_a_comma_in_a_target_list(file):
    (urea,) = read_targets(file("Name;RT;Ions;Spiked\nUrea;9,6;189,013 66;2,013"), [])
    assert (urea.mz, urea.spiked) == ((189.013, 66), 2.013)
    with pytest.raises(InputError, match="thousands or decimals"):
        read_targets(file('Name,RT,Spiked\nUrea,9.6,"2,013"'), [])


@pytest.mark.parametrize(
    ("header", "cells", "is_new"),
    [
        ("Repeat of,Prepared again", "a.D,yes", True),
        ("Repeat of,Re-extracted?", "a,no", False),
        ("Re-extraction of", "a.D", True),
    ],
)
def test_a_repeat_of_a_new_extract(file, header, cells, is_new):
    sample = read_samples(file(f"File,{header}\na\nb,{cells}"), [], [], ASKING)["b"]
    assert (sample.repeat_of, sample.prepared_again) == ("a", is_new)
