from dataclasses import replace

import pytest

from simat_gui.core.formats import libraries
from simat_gui.core.formats.msl import write_library
from simat_gui.core.model.messages import InputError, Report
from tests.builders import compound, written


def read_compounds(path, notes):
    return libraries.read_compounds(path, Report(notes))


@pytest.mark.parametrize("suffix", [".msl", ".msp"])
def test_a_written_library_reads_back_the_same(tmp_path, suffix):
    full = compound(
        "\u03b2-Alanine, 3TMS",
        {248.125: 999, 73: 12.5},
        9.5,
        1432.25,
        cas="107-95-9",
        formula="C3H7NO2",
        synonyms=("3-aminopropanoic acid",),
        quantifier_mz=248.0,
        comment="a: b",
    )
    compounds = [full, compound("bare", {50: 1})]
    write_library(tmp_path / f"a{suffix}", compounds)
    assert read_compounds(tmp_path / f"a{suffix}", []) == [
        replace(c, source=f"a{suffix}") for c in compounds
    ]


@pytest.mark.parametrize(
    "peaks",
    [
        "( 41  57) (55 100)",
        "41 57; 55 100;",
        "41\t57\n55\t100",
        "41:57 55:100",
        '41 57 "C3H5+ 1.2ppm"\n55 100',
    ],
)
def test_every_way_of_listing_peaks(tmp_path, peaks):
    (found,) = read_compounds(written(tmp_path / "a.msp", f"Name: x\nNum Peaks: 2\n{peaks}\n"), [])
    assert (found.spectrum.mz.tolist(), found.spectrum.intensity.tolist()) == ([41, 55], [57, 100])


@pytest.mark.parametrize(
    ("line", "rt_min", "ri"),
    [
        ("RI:959.45", None, 959.45),
        ("retentionindex: 959.45", None, 959.45),
        ("Synon: RI: 959,45", None, 959.45),
        ("Retention_index: StdNP=400/1/2 SemiStdNP=427/19/38", None, 427),
        ("RI: -1", None, None),
        ("RI: 0\nRT: n/a", None, None),
        ("RT: 90 s", 1.5, None),
        ("RETENTIONTIME: 7.5 min", 7.5, None),
    ],
)
def test_every_way_of_giving_retention(tmp_path, line, rt_min, ri):
    (found,) = read_compounds(written(tmp_path / "a.msp", f"NAME: x\n{line}\n41 57"), [])
    assert (found.rt_min, found.ri) == (rt_min, ri)


def test_one_bad_record_is_reported_with_its_line_and_the_rest_load(tmp_path):
    text = "NAME: a\n(41 1)\nNAME: b\nNUM PEAKS: 2\n(41 1) (4x 2)\n\nNAME: c\n(41 1)\n"
    notes = []
    assert [c.name for c in read_compounds(written(tmp_path / "a.msl", text), notes)] == ["a", "c"]
    (note,) = notes
    assert note.skipped
    assert "a.msl, line 3: record 'b'" in note.text
    assert "4x" in note.text


def test_a_file_with_no_records_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.msl.*not a"):
        read_compounds(written(tmp_path / "a.msl", "just words"), [])


def test_an_assumed_code_page_is_noted(tmp_path):
    notes = []
    (found,) = read_compounds(
        written(tmp_path / "a.msl", "NAME: caf\u00e9ine\r\n(41 1)", "cp1252"), notes
    )
    assert found.name == "caf\u00e9ine"
    assert "Windows-1252" in notes[0].text
