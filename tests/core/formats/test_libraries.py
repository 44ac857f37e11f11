from dataclasses import replace

import pytest

from simat_gui.core.formats.libraries import library_files
from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.support.messages import InputError, Report
from tests.builders import compound, written


def read_compounds(path, notes):
    return library_files.read_compounds(path, Report(notes))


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


MASSBANK = (
    "ACCESSION: TEST0001\nRECORD_TITLE: Urea; GC-EI-TOF; MS\nCH$NAME: Carbamide\nCH$NAME: Urea\nCH$LINK: CAS 57-13-6\n"
    "AC$CHROMATOGRAPHY: RETENTION_INDEX 1240.5\nAC$CHROMATOGRAPHY: RETENTION_TIME 90  sec\nPK$NUM_PEAK: 2\n"
    "PK$PEAK: m/z int. rel.int.\n  41 57 569\n  55 100 999\n//\n"
)
JCAMP = (
    "##TITLE=Urea\n##JCAMP-DX=4.24\n##DATA TYPE=MASS SPECTRUM\n##CAS REGISTRY NO=57-13-6 $$ remark\n"
    "##$RETENTION INDEX=1240.5\n##YFACTOR=0.5\n##NPOINTS=2\n##PEAK TABLE=(XY..XY)\n41,114 55,200\n##END=\n"
)
TARGETSEARCH = "Name\tRI\tWin_1\tSEL_MASS\tSPECTRUM\nUrea\t1240.5\t4000\t55;41\t41:57 55:100\n"
MONA = 'Name: Urea\nComments: "SMILES=NC(N)=O" "retention index=1240.5"\nNum Peaks: 2\n41 57 C3H5+\n55 100\n'


@pytest.mark.parametrize(
    "text", [MASSBANK, JCAMP, TARGETSEARCH, MONA], ids=["MassBank", "JCAMP", "TargetSearch", "MoNA"]
)
def test_each_format_is_recognised_by_content(tmp_path, text):
    notes = []
    twice = text + (text.partition("\n")[2] if text is TARGETSEARCH else text)
    first, second = read_compounds(written(tmp_path / "any.txt", twice), notes)
    assert (first.name, first.ri, first.spectrum) == (
        "Urea",
        1240.5,
        compound("", {41: 57, 55: 100}).spectrum,
    )
    assert (second, notes) == (first, [])


def test_a_folder_of_massbank_records_with_one_cut_short(tmp_path):
    for name, text in (("a.txt", MASSBANK), ("b.txt", MASSBANK[:-12]), ("notes.txt", "words")):
        written(tmp_path / name, text)
    notes = []
    (urea,) = read_compounds(tmp_path, notes)
    assert (urea.accession, urea.rt_min, urea.cas, urea.synonyms) == (
        "TEST0001",
        1.5,
        "57-13-6",
        ("Carbamide",),
    )
    assert ["b.txt, line 1" in note.text and note.skipped for note in notes] == [True]


def test_a_wrong_peak_count_loads_with_a_warning(tmp_path):
    notes = []
    assert (
        len(
            read_compounds(written(tmp_path / "a.msp", "Name: x\nNum Peaks: 3\n41 1; 42 2;"), notes)
        )
        == 1
    )
    assert [(note.skipped, note.text.partition(": ")[2]) for note in notes] == [
        (False, "'x' states 3 peaks, and lists 2. The file may be cut short.")
    ]


def test_times_in_seconds_without_a_unit_are_converted_and_said(tmp_path):
    notes = []
    found = read_compounds(
        written(tmp_path / "a.msp", "Name: x\nRT: 150\n41 1\nName: y\nRT: 900\n41 1"), notes
    )
    assert [c.rt_min for c in found] == [2.5, 15]
    assert "read as seconds" in notes[0].text


def test_too_many_records_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("simat_gui.core.formats.libraries.records.MAX_RECORDS", 2)
    with pytest.raises(InputError, match="3 records; the limit is 2"):
        read_compounds(written(tmp_path / "a.msp", "Name: x\n41 1\n" * 3), [])


def test_names_in_another_script(tmp_path):
    name = "\u0413\u043b\u0443\u0442\u0430\u043c\u0438\u043d\u043e\u0432\u0430\u044f"
    name += " \u043a\u0438\u0441\u043b\u043e\u0442\u0430"
    assert (
        read_compounds(written(tmp_path / "a.msl", f"NAME: {name}\n(41 1)", "cp1251"), [])[0].name
        == name
    )


@pytest.mark.parametrize(
    ("name", "count", "ri", "peaks"),
    [
        ("formats/library/GolmDB-Test.MSL", 3, 959.45, 50),
        ("formats/library/GolmDB-Test.MSP", 3, 959.45, 50),
        ("formats/library/alkanes.msl", 36, 100, 6),
        ("formats/library/ref_specs2.MSL", 3, 1378, 59),
        ("formats/library/recetox_gc-ei_ms_20201028.msp", 133, 2886.9, 19),
        ("massbank/osaka", 449, 1641.217, 73),
    ],
)
def test_real_libraries(reference, name, count, ri, peaks):
    notes = []
    found = read_compounds(reference / name, notes)
    assert (len(found), found[0].ri, len(found[0].spectrum.mz), notes) == (count, ri, peaks, [])
