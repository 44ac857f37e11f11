"""Compound tables, formulas and reports as other programs and people write them."""

import zipfile

import pytest

from simat_gui.core.formats.hints import UnclearError
from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.steps.inputs.file_kinds import kind_of
from simat_gui.core.support.messages import InputError, Report
from simat_gui.core.tracing.formulas import atoms, fragment, nominal_mass
from tests.builders import written


@pytest.fixture
def read(tmp_path):
    return lambda text: read_targets(written(tmp_path / "t.csv", text), [])


@pytest.mark.parametrize(
    "text",
    [
        'Name,Ions\nurea,"189 (100), 66 (30), 74 (5)"',
        "Name,Quant ion,Qualifiers\nurea,m/z 189,66(30%); 74(5%)",
        "Name,Quant ion,Q1,Q2\nurea,189,66 [0.3],74 [0.05]",
        "Name,RT,m/z,Ion type,Ratio\nurea,9.6,66,Qual,30\nurea,9.6,189,Quant,\nurea,,74,Qual,5",
        "Name,m/z,Rel. intensity\nurea,189,1000\n,66,300\n,74,50",
    ],
)
def test_ratios_beside_their_ions(read, text):
    (urea,) = read(text)
    assert urea.mz == (189, 66, 74)
    assert urea.reference_intensities() == pytest.approx((1, 0.3, 0.05))


@pytest.mark.parametrize(
    ("cells", "mz"),
    [
        (["189\u2013191"], (189, 190, 191)),
        (["189 to 191; 66"], (189, 190, 191, 66)),
        (["189-191", "147-73"], (189, 191)),  # the second shows that the dash only parts them
        (["66 189* 74"], (189, 66, 74)),
        (["189 (66; 74)"], (189, 66, 74)),
    ],
)
def test_ranges_and_marks(read, cells, mz):
    rows = "".join(f"\nc{n},{cell}" for n, cell in enumerate(cells))
    assert read(f"Name,Ions{rows}")[0].mz == mz


@pytest.mark.parametrize(
    ("header", "analyte", "standard"),
    [
        ("Int. Std. name", "UREA-15N2", "n/a"),
        ("Assigned IS", "urea-15N2", "urea-15N2"),
        ("ISTD", "urea-15N2", "self"),
        ("Standard Type", "", "Global Standard"),
        ("ISTD?", "no", "yes"),
        ("Compound type,IS group", "Target,A", "Internal Std,A"),
        ("ISTD #", "2", ""),
    ],
)
def test_the_internal_standard_is_found_however_it_is_assigned(read, header, analyte, standard):
    urea, heavy = read(f"ID,Name,m/z,{header}\n1,urea,189,{analyte}\n2,urea-15N2,191,{standard}")
    assert (urea.internal_standard, heavy.internal_standard) == ("urea-15N2", "")


def test_a_group_with_two_standards_is_a_question(tmp_path):
    text = "Name,Type,ISTD Group\na,Target,1\nb,ISTD,1\nc,ISTD,1"
    targets = read_targets(written(tmp_path / "t.csv", text), notes := [])
    assert not targets[0].internal_standard and "'ISTD Group' could change" in notes[0].text


def test_rows_of_one_name_are_one_target_only_at_one_time_and_label(read):
    targets = read(
        "Molecule,Precursor m/z,Product m/z,RT,Isotope Label Type\n"
        "a,50,50,5,light\na,51,51,5,light\na,54,54,5,heavy\nb,60,60,6,light\nb,60,60,7,light"
    )
    assert [(t.name, t.mz, t.internal_standard) for t in targets] == [
        ("a", (50, 51), "a (heavy)"), ("a (heavy)", (54,), ""), ("b", (60,), ""), ("b", (60,), "")
    ]  # fmt: skip
    with pytest.raises(UnclearError, match="MS/MS"):
        read("Molecule,Precursor m/z,Product m/z\na,200,120")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Formula,Labelled atoms", "[C12H30NO2Si2]+,3"),
        ("Formula,Labelled atoms", "C\u2081\u2082H\u2083\u2080NO\u2082Si\u2082\u207a,C1-C3"),
        ("Formula,Label positions", 'C12H30NO2SI2,"1,2,3"'),
        ("Formula,# of carbons", "C12H30NO2Si2,3C"),
        ("Ion formula,C atoms", "c12 h30 n1 o2 si2 s0 p0,3"),
        ("Formula,Labelled atoms", "C4H11NO2(TBDMS)2,3"),
        ("Formula,Labelled atoms", "C4H11NO2 + di-TBDMS [M\u221257]+,3"),
        ("Formula,Derivatization,Fragment,Labelled atoms", "C4H11NO2,TBDMS,M-57,3"),
        ("Formula,Derivative,Labelled atoms", "C12H30NO2Si2,2TBDMS,3"),
        ("Formula,Derivative formula,Labelled atoms", "C4H9NO2,C8H21Si2,3"),
        ("formula,labelatoms,labeltype,tbdms,meox,me", "C4 O2 N1 H11 Si0 S0 P0,3,C,2,0,0"),
    ],
)
def test_formulas_as_people_write_them(read, header, cells):
    (target,) = read(f"Name,M0,{header}\nx,276,{cells}")
    assert (target.formula, target.labelled_atoms) == ("C12H30NO2Si2", 3)


@pytest.mark.parametrize(
    "text", ["C4[13C]2H6", "C4 13C2 H6", "[13C2]C4H6", "C4\u00b9\u00b3C2H6", "C4(13C)2H6"]
)
def test_a_standards_labels_add_mass_and_no_natural_pattern(text):
    assert (nominal_mass(formula := fragment(text)), atoms(formula)) == (80, {"C": 4, "H": 6})
    assert nominal_mass(fragment("C10D8+\u2022")) == 136


def test_a_quantitation_report(tmp_path):
    text = """Quantitation Report    (Not Reviewed)
          Compound                   R.T. QIon  Response  Conc Units Dev(Min)
   Internal Standards
     1) Toluene-d8                  4.10   98   500100    40.00 ng        0.00
     4) Pyrene-d10                 12.25  212   400200m   40.00 ng       -0.01
   System Monitoring Compounds
     2) 2-Fluorophenol              5.02  112    30300    48.10 ng        0.00
     Spiked Amount     50.000   Range  20 - 120    Recovery   =   96.20%
   Target Compounds                                                   Qvalue
     3) Aroclor 1016 peak 2         0.00             0      N.D.
     5] Benzo(b,k) fluoranthene    15.31  252     1200    Below Cal  #    71
"""
    targets = read_targets(written(tmp_path / "epatemp.txt", text), notes := [])
    assert [(t.name, t.rt_min, t.mz, t.internal_standard, t.role, t.spiked) for t in targets] == [
        ("Toluene-d8", 4.1, (98,), "", "internal standard", 40),
        ("2-Fluorophenol", 5.02, (112,), "Toluene-d8", "surrogate", 50),
        ("Aroclor 1016 peak 2", None, (), "Toluene-d8", "analyte", None),
        ("Pyrene-d10", 12.25, (212,), "", "internal standard", 40),
        ("Benzo(b,k) fluoranthene", 15.31, (252,), "Pyrene-d10", "analyte", None),
    ]
    assert "Aroclor 1016 peak 2" in notes[-1].text


def test_runs_in_formats_that_are_not_read_are_called_so(tmp_path):
    with zipfile.ZipFile(openlab := tmp_path / "a.dx", "w") as archive:
        archive.writestr("injection.acmd", "")
    pages = "".join(f"##PAGE= T={n}\n##DATA TABLE=(XY..XY)\n50,1\n" for n in (60, 61))
    jcamp = written(tmp_path / "b.jdx", f"##TITLE=b\n##DATA TYPE=MASS SPECTRUM\n{pages}##END=")
    for path, program in ((openlab, "OpenLab"), (jcamp, "JCAMP")):
        assert kind_of(path) == "run"
        with pytest.raises(InputError, match=f"run .*{program}.*export it"):
            read_run(path)


@pytest.mark.parametrize(
    "text",
    [
        "Name: urea\nCH$NAME: carbamide\nCH$FORMULA: CH4N2O\nNum Peaks: 2\n66 5\n189 9",
        "RECORD_TITLE: urea; GC-MS\nCH$FORMULA: CH4N2O\nNum Peaks: 2\n66 5\n189 9",
        "NAME: urea\nFormula: CH4N2O\nPK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n 66 5 555\n 189 9 999\n//",
    ],
)
def test_msp_records_with_massbanks_keys(tmp_path, text):
    _, urea = read_compounds(written(tmp_path / "l.msp", f"{text}\n\n{text}\n"), Report())
    assert (urea.name, urea.formula) == ("urea", "CH4N2O")
    assert (urea.spectrum.mz.tolist(), urea.spectrum.intensity.tolist()) == ([66, 189], [5, 9])
