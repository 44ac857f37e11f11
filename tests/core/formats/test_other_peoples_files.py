"""Tables and libraries as other programs write them. What is not surely understood is shown."""

import pytest
import xlsxwriter

from simat_gui.core.design.matching import NameMatcher
from simat_gui.core.formats.hints import ASKING, Hints, UnclearError
from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.tables.retention_tables import read_ri_table
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.model.library.compound import Library
from simat_gui.core.steps.inputs.file_kinds import kind_of
from simat_gui.core.support.messages import InputError, Report
from tests.builders import compound, written


@pytest.fixture
def file(tmp_path):
    return lambda text, encoding="utf-8": written(tmp_path / "file", text, encoding)


@pytest.mark.parametrize(
    "text",
    [
        "Name,RT,Qual 1,Qual 2,m/z\nurea,9.6,66,74,189",
        "Analyte,RT,Quan Mass,Conf Ion 1,Conf Ion 2,Reference\nurea,9.6,189,66,74,1998",
        'Compound,Retention Time (min),Primary Characteristic Ion,Secondary Ion(s)\nurea,9.6,189,"66, 74"',
        "Name,Mass,RT,Target Ion,Q1,Q2,Q3\nurea,204.1,9.6,189,66,74,0",
        "Name\tRet.Time\tm/z\tRef.Ions\nurea\t9.6\t189.00\t66.00-74.00",
        "Name,RT,Quantifier,SIM ions\nurea,9.6,189,66 189 74",
        "Molecule Name,Product m/z,Explicit Retention Time\nurea,189,9.6\nurea,66,9.6\nurea,74,9.6",
        "Name RT (min) Quantifier Q1 Q2\nurea 9.6 189 66 74",
        "Name    RT    Quant ion   Qualifiers\nurea    9.6   189         66 74",
        "Name,RT,Ions\nurea,9.6,189 66 74\nTotal,9.6,",
        "Name: urea\nRT: 9.6\nQUANTMASS: 189\nNum Peaks: 3\n66 1\n74 2\n189 9",
    ],
)
def test_the_quantifier_is_the_right_column(file, text):
    (urea,) = read_targets(file(text), [])
    assert (urea.name, urea.rt_min, urea.mz) == ("urea", 9.6, (189, 66, 74))


def test_per_cent_columns_are_ratios_and_a_manic_list_is_read(file):
    text = "Name,RT,Quantifier,Qualifier 1,Qualifier 1 (%),Ratio tolerance\nurea,9.6,189,66,30,20%"
    (urea,) = read_targets(file(text), [])
    assert (urea.mz, urea.reference_intensities()) == ((189, 66), (1, 0.3))
    assert urea.ratio_tolerance_pct == 20
    (urea,) = read_targets(file("name,tr,lOffset,mass0,labelatoms\nurea,9.6,0.1,189,1"), [])
    assert (urea.rt_min, urea.mz) == (9.6, (189,))


@pytest.mark.parametrize("header", ["Hauption,Qualifier 1", "Hauption,Ion 2"])
def test_a_qualifier_never_stands_in_for_an_unknown_column(file, header):
    path = file(f"Name,RT,{header}\nurea,9.6,189,66")
    with pytest.raises(UnclearError, match="no column is headed Quantifier"):
        read_targets(path, [])
    assert read_targets(path, [], Hints({"quantifier": ["Hauption"]}))[0].mz == (189, 66)


def test_an_unused_column_is_a_note_or_a_question(file):
    path, notes = file("Name,RT,CAS,Empty\nurea,9.6,57-13-6,"), []
    read_targets(path, notes)
    assert notes[0].text.endswith("columns not used: CAS")
    with pytest.raises(UnclearError) as raised:
        read_targets(path, [], ASKING)
    assert raised.value.preview.readings == {0: "name", 1: "rt"}


def test_a_bad_cell_leaves_out_its_row_by_name(file):
    notes = []
    targets = read_targets(file("Name,RT\nurea,9.6\nvaline,n.d.\nserine,11"), notes)
    assert [target.name for target in targets] == ["urea", "serine"]
    assert (
        notes[0].skipped and "line 3" in notes[0].text and "'valine' is left out" in notes[0].text
    )


def test_a_workbooks_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        for name, rt in (("Hidden", 1), ("Old", 2), ("New", 3)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Name", "RT", "Ratio tolerance"])
            sheet.write_row(1, 0, ["urea", rt])
            sheet.write(1, 2, 0.2, book.add_format({"num_format": "0%"}))
        book.get_worksheet_by_name("Old").activate()
        book.get_worksheet_by_name("Hidden").hide()
    (urea,) = read_targets(path, notes := [])
    assert (urea.rt_min, urea.ratio_tolerance_pct, "'New'" in notes[0].text) == (2, 20, True)
    assert read_targets(path, [], Hints(sheet="new"))[0].rt_min == 3
    with pytest.raises(InputError, match="has no sheet 'x', only Hidden, Old, New"):
        read_targets(path, [], Hints(sheet="x"))


def test_a_real_shimadzu_export(reference):
    targets = read_targets(reference / "formats/targets/shimadzu_quant_export.txt", [])
    assert (targets[0].rt_min, targets[0].mz) == (6.4, (160, 73, 59))
    assert targets[0].reference_intensities() == pytest.approx((1, 0.845, 0.4959))
    assert len(targets) == 259


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("\uc694\uc18c", "cp949"), ("\u5c3f\u7d20\u4e59\u9178\u4e19\u916e", "gbk")],
)
def test_east_asian_code_pages(file, name, encoding):
    assert read_targets(file(f"Name,RT\n{name},9.6", encoding), [])[0].name == name


@pytest.mark.parametrize(
    ("columns", "rows", "concentrations", "told"),
    [
        ("Level,Conc", ("1,10", "2,50"), [10, 50], ""),
        ("Level", ("1", "2"), [None, None], "numbers the levels"),
        ("Level", ("L1", "L2"), [None, None], "numbers the levels"),
        ("Level", ("10", "50"), [10, 50], "read as concentrations"),
        ("Amount", ("10", "50"), [None, None], "no standard has a concentration"),
    ],
)
def test_level_numbers_are_no_concentrations(file, columns, rows, concentrations, told):
    text = f"File,Type,{columns}\na,Cal,{rows[0]}\nb,Cal,{rows[1]}"
    samples = read_samples(file(text), [], notes := [])
    assert [sample.concentration for sample in samples.values()] == concentrations
    assert told in notes[0].text if told else not notes


def test_sequence_tables_of_the_vendors(file):
    text = (
        "Sample Name,File Name,Sample Type,Dil Factor\nx,a.raw,Std Bracket,1\nx,b.qgd,0:Unknown,10"
    )
    samples = read_samples(file(text + "\nx,c.D,Double Blank,\nx,d,1:Standard:(I),"), [], [])
    assert {name: (sample.type, sample.dilution) for name, sample in samples.items()} == {
        "a": ("standard", 1), "b": ("sample", 10), "c": ("rinse", 1), "d": ("standard", 1)
    }  # fmt: skip
    assert kind_of(path := file("sample_name,sampleType\na,QC")) == "samples"
    assert read_samples(path, [], [])["a"].type == "qc"


@pytest.mark.parametrize(
    "text",
    [
        "Num\tRT(min)\n11\t4\n21\t5",
        "Compound_Name,RT_Query\nUndecane (C11),240\nHeneicosane (C21),300",
        "Num,Alkane,RT\n1,n-Undecane,4\n2,heneicosane,5",
    ],
)
def test_alkane_tables(file, text):
    table = read_ri_table(file(text), [])
    assert (table.rt_min, table.ri) == ((4, 5), (1100, 2100))


@pytest.mark.parametrize(
    "text",
    [
        "RETENTION_TIME: 9.6\nRETENTION_INDEX: 1240\nCOMPOUND_NAME: urea\nNUM PEAKS: 2\n66 5\n189 9",
        "Name: urea\nAC$CHROMATOGRAPHY: RETENTION_TIME 576 sec\nAC$CHROMATOGRAPHY: KOVATS_RTI 1240\n66 5\n189 9",
        'Name: urea\nComments: "retention time=9.6 min" "kovats retention index=1240"\n66 5\n189 9',
        "Name: urea\nRT: 9.6 min (was 9.7)\nComment: StdNP=1200/1/2 SemiStdNP=1240/5/20\n66 5\n189 9",
        "Name: urea\nRT: 9,6\nRI: 1240\nNum Peaks: 2\n66,0 5,0\n189,0 9,0\n\x1a\0\0",
        "Name: urea\nRT: 9,6\nRI: 1240\n66,0 5; 189,0 9;",
        "Name: urea\nRT: 9.6\nRI: 1240\nNum Peaks: 2\n66,5 189,9",
        "##TITLE=urea\n##$RT=9.6\n##$RI=1240\n##PEAK TABLE=(XY..XY)\n66,5 189,9",
    ],
)
def test_library_dialects_keep_their_times_and_peaks(file, text):
    first, second = read_compounds(file(f"{text}\n\n{text}\n"), Report())
    assert (first.name, first.rt_min, first.ri) == ("urea", 9.6, 1240)
    assert (first.spectrum.mz.tolist(), first.spectrum.intensity.tolist()) == ([66, 189], [5, 9])
    assert second == first


@pytest.mark.parametrize(
    ("name", "record", "linked"),
    [
        ("Urea (2TMS)", "M000364_A127002-101-xxx_NA_1235,12_TRUE_VAR5_ALK_Urea (2TMS)", True),
        ("Urea", "Urea; GC-EI-TOF; MS; 2 TMS; BP", True),
        ("limonene", "(+)-Limonene", True),
        ("(-)-limonene", "(\u2212)-Limonene", True),
        ("(-)-limonene", "(+)-Limonene", False),
    ],
)
def test_names_link_through_decoration_but_never_to_the_other_enantiomer(name, record, linked):
    assert bool(NameMatcher(Library((compound(record, {68: 1}),))).records(name)) == linked
