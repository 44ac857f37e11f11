import os
import time
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

from simat_gui.core.formats.instrument_profiles import read_instrument, write_instrument
from simat_gui.core.formats.tables.retention_tables import read_markers, read_ri_table
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.table_writer import Table, write_csv, write_xlsx
from simat_gui.core.formats.tables.target_lists import (
    parse_pasted_targets,
    read_targets,
    write_targets,
)
from simat_gui.core.model.method.settings import Instrument
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.support.messages import InputError
from simat_gui.resource_files import resource
from tests.builders import rows_of, target, written


def test_simats_text_table(tmp_path):
    text = 'Name "urea" Mass 189 66 74\r\nname\tL-valine 2TMS\tNUMFRAG\t3\n\nName citric acid\n'
    urea, valine, citric = read_targets(written(tmp_path / "t.txt", text), [])
    assert (urea.name, urea.mz) == ("urea", (189, 66, 74))
    assert (valine.name, valine.ion_count, valine.ions) == ("L-valine 2TMS", 3, ())
    assert citric.name == "citric acid"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Name,RT,Quantifier,Qualifier 1,Qualifier 2\nurea,9.6,189.1,66,74", "utf-8-sig"),
        (
            "My targets\n\nqualifiers;Quant ion;retention time (min);COMPOUND\n66 74;189,1;9,6;urea\n;;;",
            "cp1252",
        ),
        ("Analyte\tRT [s]\tIons\nurea\t576\t189.1, 66, 74", "utf-16"),
        ('Name,RT,m/z\nurea,9.6,"189.1,66,74"', "utf-16-le"),
    ],
)
def test_target_sheets_as_people_save_them(tmp_path, text, encoding):
    (urea,) = read_targets(written(tmp_path / "t.csv", text, encoding), [])
    assert (urea.name, urea.rt_min, urea.mz) == ("urea", 9.6, (189.1, 66, 74))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,RT\nb,soon", r"line 2, column 'RT': 'soon' is not a number"),
        ("Name,RT\n2,3-butanediol,5", "line 2: has more cells"),
        ("Name,Ions\na,73 73.1", "m/z 73 is listed twice"),
        ('Name,RI\na,"1,200"', "thousands or decimals"),
        ("Name,RT\n,5", "the name is missing"),
        ("Name,RT\n", "lists no targets"),
        ("Name a Mass 5x", "line 1: '5x' is not a number"),
    ],
)
def test_a_bad_target_list_names_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read_targets(written(tmp_path / "t.csv", text), [])


def test_a_short_record_is_an_ion_list_and_a_long_one_a_spectrum(tmp_path):
    seven = " ".join(f"({mz} 10)" for mz in range(50, 57))
    short, long = read_targets(
        written(tmp_path / "t.msl", f"NAME: a\nRT: 5\n(90 1) (60 4)\nNAME: b\n{seven}"), []
    )
    assert (short.mz, short.reference_intensities()) == ((90, 60), (0.25, 1))
    assert long.ions == ()


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_written_targets_read_back(tmp_path, name):
    first = target(
        "=1+1", ions={100.1: 100.0, 150: 60.0}, ri=950.5, window_s=8.0, internal_standard="-x"
    )
    targets = [
        replace(first, ratio_tolerance_pct=12.0, ratio_tolerance_mode="absolute"),
        target("-x", ions={70: None}),
    ]
    write_targets(tmp_path / name, targets)
    assert read_targets(tmp_path / name, []) == targets


def test_simats_text_table_is_written(tmp_path):
    write_targets(tmp_path / "t.txt", [target("a b")])
    assert (tmp_path / "t.txt").read_text() == 'Name\t"a b"\tMass\t100\t150\t200\n'


def test_rows_pasted_without_a_header():
    notes = []
    first, second = parse_pasted_targets("urea\t9,6\t189\t66\r\n2,3-diol\r\n", notes)
    assert (first.rt_min, first.mz, second.name) == (9.6, (189, 66), "2,3-diol")
    assert "no header" in notes[0].text


def test_an_ri_table_in_seconds_and_carbon_numbers_says_what_was_assumed(tmp_path):
    notes = []
    table = read_ri_table(written(tmp_path / "r.csv", "Carbon_Number,RT\n12,300\n11,120"), notes)
    assert (table.rt_min, table.ri) == ((2, 5), (1100, 1200))
    assert "read as seconds" in notes[0].text


def test_an_ri_table_must_rise(tmp_path):
    with pytest.raises(InputError, match=r"line 4.*both must rise"):
        read_ri_table(written(tmp_path / "r.csv", "RT,RI\n5,800\n7,900\n6,1000"), [])


def test_targetsearchs_marker_windows(tmp_path):
    text = "LowerLimit\tUpperLimit\tRIstandard\n240\t300\t262320\n306\t360\t323120\n"
    first, _ = read_markers(written(tmp_path / "m.txt", text), [])
    assert (first.from_min, first.to_min, first.ri, first.mz) == (4, 5, 262320, 87)


def test_a_sample_sheet_with_a_column_for_one_target(tmp_path):
    text = "Data File;Sample Type;Conc (ng/mL);Urea;Dilution;Amount;Group;Day;Order\nC:\\d\\s1.D;Std;2,5;7;10;0,5;g;3;4"
    samples = read_samples(written(tmp_path / "s.csv", text), ["urea", "other"], [])
    assert samples == {
        "C:/d/s1": Sample("standard", "3", "g", 4, 2.5, (("urea", 7),), "ng/mL", 10, 0.5)
    }
    assert [samples["C:/d/s1"].level(name) for name in ("urea", "other")] == [7, 2.5]


@pytest.mark.parametrize(
    "when", ["2025-03-04 08:30", "2025/03/04 08:30:00", "04.03.2025 8:30", "4 Mar 2025 08:30"]
)
def test_a_time_of_injection_that_can_mean_one_day_only(tmp_path, when):
    samples = read_samples(written(tmp_path / "s.csv", f"File,Injected\na,{when}"), [], [])
    assert samples["a"].injected_at == "2025-03-04T08:30:00"


def test_a_date_that_can_mean_two_days_is_named_and_not_used(tmp_path):
    path, notes = written(tmp_path / "s.csv", "File,Injected\na,03/04/2025 08:30"), []
    assert read_samples(path, [], notes)["a"].injected_at == ""
    assert "must be written like" in notes[0].text


def test_targetsearchs_sample_sheet(tmp_path):
    text = "CDF_FILE\tMEASUREMENT_DAY\tTIME_POINT\na.cdf\t7235\t1\n"
    assert read_samples(written(tmp_path / "s.txt", text), [], []) == {
        "a": Sample(day="7235", group="1")
    }


def test_an_unknown_sample_type_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 2, column 'type': 'keyword' must be"):
        read_samples(written(tmp_path / "s.csv", "file,type\na,keyword"), [], [])


def test_instrument_profiles(tmp_path):
    assert read_instrument(resource("instruments/generic_quadrupole.toml"), []) == Instrument()
    mine = Instrument('old "5973"', max_ions=30)
    write_instrument(tmp_path / "i.toml", mine)
    assert read_instrument(tmp_path / "i.toml", []) == mine
    with pytest.raises(InputError, match="'max_ion' is not one of"):
        read_instrument(written(tmp_path / "i.toml", "max_ion = 3"), [])


def test_names_stay_text_in_spreadsheets(tmp_path):
    table = Table(["name", "value"], [["=1+1", -2.5], ["{=A1}", None], ["http://a.b", 1]])
    write_csv(tmp_path / "t.csv", table)
    assert rows_of(tmp_path / "t.csv")[0] == {"name": "'=1+1", "value": "-2.5"}
    write_xlsx(tmp_path / "t.xlsx", {"s": table})
    with (tmp_path / "t.xlsx").open("rb") as file:
        cells = CalamineWorkbook.from_filelike(file).get_sheet_by_name("s").to_python()
    assert [row[0] for row in cells[1:]] == ["=1+1", "{=A1}", "http://a.b"]


def test_a_file_that_is_open_in_excel_gives_a_clear_message_and_stays_whole(tmp_path, monkeypatch):
    path = written(tmp_path / "peaks.csv", "old")

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "replace", locked)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with pytest.raises(InputError, match=r"peaks\.csv.*open in another program"):
        write_csv(path, Table(["new"], []))
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("peaks.csv", "old")]


@pytest.mark.parametrize("number", ["1,240.5", "1.240,5", "1 240,5", "1'240.5"])
def test_thousands_that_cannot_be_decimals_are_read(tmp_path, number):
    assert (
        read_targets(written(tmp_path / "t.txt", f"Compound\tRI\na\t{number}"), [])[0].ri == 1240.5
    )


def test_a_point_that_may_mark_thousands_is_never_read_as_a_decimal(tmp_path):
    sheet, notes = written(tmp_path / "s.csv", "file;concentration\na;2,5\nb;1.250"), []
    samples = read_samples(sheet, [], notes)
    assert (samples["a"].concentration, samples["b"].concentration) == (2.5, None)
    assert list(dict(samples["b"].unread)) == ["concentration"]
    assert notes[0].skipped and "line 3" in notes[0].text and "decimal commas" in notes[0].text
    with pytest.raises(InputError, match="too small for an index"):
        read_targets(written(tmp_path / "t.csv", "Name;RI\na;1.300"), [])
    with pytest.raises(InputError, match="thousands or decimals"):
        read_markers(written(tmp_path / "m.csv", "From;To;RI\n4;5;262.320\n6;7;323.120"), [])
