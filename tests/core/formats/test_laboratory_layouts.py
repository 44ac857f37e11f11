"""Tables as laboratories lay them out: each is read rightly, or marks the results."""

import pytest

from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.hints import ColumnLog, Hints
from simat_gui.core.formats.tables.level_tables import read_levels
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.sample_words import parse_sample_type
from simat_gui.core.formats.tables.target_lists import read_targets
from simat_gui.core.model.runs.sample import Level, Sample
from simat_gui.core.steps.inputs.sample_edits import set_samples
from tests.builders import written
from tests.core.quantitation.made_up import STANDARDS, batch_of, run

TARGETS = ["Urea", "Serine", "Urea-d4"]


@pytest.fixture
def read(tmp_path):
    """What a reader makes of a text, its notes, and the sentences that mark all results."""

    def read_with(reader, text, *names, **options):
        path, hints = written(tmp_path / "table.csv", text), Hints(log=ColumnLog())
        found = reader(path, *names, notes := [], hints, **options)
        return found, "\n".join(note.text for note in notes), "\n".join(hints.log.unclear)

    return read_with


@pytest.fixture
def sheet(read):
    """Two standards and two samples, with one more column."""

    def with_column(header, *cells):
        starts = "c1,Std,10", "c2,Std,50", "s1,Sample,", "s2,Sample,"
        cells = [""] * (4 - len(cells)) + list(cells)
        rows = [f"{start},{cell}" for start, cell in zip(starts, cells, strict=True)]
        text = "\n".join((f"File,Type,Conc,{header}", *rows))
        return read(read_samples, text, TARGETS, internal_standards=["Urea-d4"])

    return with_column


@pytest.mark.parametrize(
    "column",
    [
        ("Concentration factor", 10, 1), ("Extract (mL)", 10, 5), ("Net (g)", 2, 1), ("g", 2, 1),
        ("Fold", 10, 1), ("Enrichment", 10, 1), ("IntStd", 10, 10, 20, 10), ("IS (uL)", 5, 5, 9, 5),
        ("Urea-d4", 10, 10, 20, 10), ("Split", 10, 10, 50, 10), ("Misc Info", "10x", ""),
        ("Comment", "1:10", ""), ("Description", "diluted 1:10", ""), ("Client", "DF=5", ""),
        ("Sample Name", "Soil 10x dil", "B"), ("Sample Name", "Soil_5x", "B"),
        ("Final conc", 0.01, 0.05, "", ""), ("Dilution", 10, 10, 10, 10), ("QC Type", "odd", ""),
        ("Role", "LCS", ""),
    ],
    ids=str,
)  # fmt: skip
def test_a_column_that_could_change_a_number_marks_the_results(sheet, column):
    _, told, unclear = sheet(*column)
    assert f"'{column[0]}'" in told and f"'{column[0]}'" in unclear


@pytest.mark.parametrize(
    "column",
    [
        ("Concentration factor", 1, 1), ("IntStd", 10, 10, 10, 10), ("Urea-d4", 10, 10, 10, 10),
        ("Split", 10, 10, 10, 10), ("Position", "1:10", "1:11"), ("Comment", "injected 2x", "1x"),
        ("Sample Name", "C18:1", "Site X2"), ("Sample Name", "Stock 1:10", "B", "C", "D"),
        ("Sample weight", 1, 1, 1, 1), ("Dose (mg)", 5, 10), ("Tracer enrichment", 99, 50),
        ("QC Type", "Normal", ""), ("Dilution", 10, 10),
    ],
    ids=str,
)  # fmt: skip
def test_an_ordinary_column_marks_nothing(sheet, column):
    samples, _, unclear = sheet(*column)
    assert not unclear and not any(one.unread or one.amount for one in samples.values())


@pytest.mark.parametrize(
    ("column", "marked"),
    [
        (("Multiplier", 2, 1, 2, 2), ["c1"]),
        (("Sample weight", "2 g", 500), ["s2"]),
        (("Sample weight", "2 g", 2.5), []),
        (("Urea", "n/a", 30, "", ""), ["c1"]),
    ],
)
def test_a_doubtful_cell_marks_its_run(sheet, column, marked):
    samples, told, _ = sheet(*column)
    assert [name for name, sample in samples.items() if sample.unread] == marked
    assert all(name in told for name in marked)


def test_a_repeat_that_lacks_the_first_injections_factor_has_an_unknown_one(read):
    text = (
        "File,Dilution,Multiplier,Repeat of\na,10,,\na2,,,a\na3,1,,a\na4,,,a3\n"
        "b,1,1.25,\nb2,10,,b\nb3,10,1.25,b\nc,1,,\nc2,,,c"
    )
    samples, told, _ = read(read_samples, text, [])
    assert [name for name, one in samples.items() if one.has_unknown_factor] == ["a2", "a4", "b2"]
    assert "b2: a repeat has no 'Multiplier'" in told and samples["b3"].dilution == 12.5
    assert samples["a2"].as_repeat_of(samples["a"]).has_unknown_factor


def test_a_run_with_a_concentration_and_no_type_is_marked(read):
    samples, told, _ = read(read_samples, "File,Type,Conc\na,Std,1\nb,,2\nc,,\nd,Sample,4", [])
    assert [name for name, sample in samples.items() if sample.unread] == ["b"]
    assert "a sample's concentration is not checked: d" in told


def test_a_column_qc_type_says_which_samples_are_controls(read):
    text = "File,Sample Type,QC Type,Conc\nc,Standard,,1\nl,Sample,LCS,20\ns,Sample,,"
    samples, told, _ = read(read_samples, text, [])
    assert [one.type for one in samples.values()] == ["standard", "lcs", "sample"] and not told


@pytest.mark.parametrize(
    "text",
    ["File,Type,Urea\nc,Std,10\nq,QC,9.96\ns,Sample,6.45",
     "File,Type,Conc,Area,Amount\nc,Std,10,500,\ns,Sample,,320,6.45"],
)  # fmt: skip
def test_what_was_found_is_taken_for_no_nominal_value_or_weight(read, text):
    samples, _, unclear = read(read_samples, text, TARGETS)
    assert unclear and not any(one.by_target or one.amount for one in samples.values())


def test_the_vendors_words_for_types():
    words = {
        "qc": ("Control Sample", "Validation", "CRM", "Positive control", "ResponseCheck"),
        "sample": ("3:Unspiked", "Unknown(QA/QC)", "Patient", "Field Duplicate"),
        "blank": ("Negative control", "Zero", "Control Blank", "Matrix"),
        "matrix spike": ("4:Spiked",),
        "rinse": ("TuneCheck",),
    }
    for kind, spellings in words.items():
        assert set(map(parse_sample_type, spellings)) == {kind}


@pytest.mark.parametrize(
    ("cells", "levels", "level", "is_in_doubt"),
    [
        ("QC,1", ["Cal 1", "QC 1"], "QC 1", False), ("QC,Mid", ["L1", "Mid QC"], "Mid QC", False),
        ("QC,1", ["1", "QC1"], "1", True), ("QC,QC4", ["L4"], "QC4", True),
        ("Std,1", ['Level "01"'], 'Level "01"', False),
    ],
)  # fmt: skip
def test_the_level_that_a_run_means(read, cells, levels, level, is_in_doubt):
    samples, told, _ = read(read_samples, f"File,Type,Level\nq,{cells}", [], levels=levels)
    assert samples["q"].level_name == level and bool(told) == is_in_doubt


def test_a_numbered_type_names_the_level(read):
    samples, *_ = read(read_samples, "File,Probentyp\nc,Std 2\nq,QC 2", [], levels=["L1", "L2"])
    assert [sample.level_name for sample in samples.values()] == ["L2", ""]


@pytest.mark.parametrize(("level", "letters"), [("Mid", "X"), ("Empty", "X"), ("Low", "")])
def test_a_control_whose_level_is_unknown_marks_the_results(level, letters):
    project = batch_of([*STANDARDS, run("q", "qc", a=10), run("s", a=3)])
    project = project.with_method(levels=(Level("Low", 10), Level("Empty")))
    project = set_samples(project, {"q": Sample("qc", order=6, level_name=level)})
    assert work_out(project).amounts["s", "A"].letters == letters


def test_levels_that_are_named_by_a_concentration_keep_each_targets_own(read):
    levels, *_ = read(read_levels, "Name,5 ppb,5 ppm\nUrea,10,10", TARGETS)
    by_name = {level.name: level for level in levels}
    text = "File,Type,Level\na,Std,5 ppb\nb,Std,5 ppm"
    samples = read(read_samples, text, TARGETS, levels=by_name)[0].values()
    assert [one.at(by_name[one.level_name]).level("Urea") for one in samples] == [10, 10_000]


def test_the_vials_concentration_goes_before_the_spiking_solutions(read):
    text = "File,Type,Spike conc,Conc in vial\na,Std,1000,1\ns,Sample,,"
    samples, _, unclear = read(read_samples, text, TARGETS)
    assert samples["a"].concentration == 1 and "'Spike conc'" in unclear


def held(levels, target):
    samples = [Sample("standard").at(level) for level in levels]
    return [sample.level(target) for sample in samples], samples[-1].unit_of(target)


@pytest.mark.parametrize(
    ("text", "urea"),
    [
        ("Name,L1,L2,L3,Unit\nAll targets,1,2,5,uM\nUrea,n/a,3,6,uM", ([0, 3, 6], "uM")),
        ("Level,All targets,Urea\n1,1,-\n2,2,3", ([0, 3], "")),
        ("Name,L1,L2,L3\nAll targets,1,2,5\nUrea,,,6", ([1, 2, 6], "")),
        ("Name,L1,L2\nSerine,3,4\nAll others,1,2", ([1, 2], "")),
        ("Calibration levels (ng/mL)\nName,1,2\nUrea,5,10", ([5, 10], "ng/mL")),
        ("Levels from the 1 mg/mL stock\nName,1,2\nUrea,5,10", ([5, 10], "")),
        ("Name,Concentration (uM),\n,Level 1,Level 2\nUrea,5,10", ([5, 10], "uM")),
        ("Name,Lvl,Amt,Area,Rsp.Factor\nUrea,1,5,900,0.01\n,2,10,1800,0.01", ([5, 10], "")),
        ("Type,Level,Urea\nCal,1,5\nQC,1,7", ([5, 7], "")),
        ("Level,Stock added (uL),Conc (uM)\n1,50,5\n2,100,10", ([5, 10], "uM")),
    ],
)
def test_a_table_of_levels_is_read(read, text, urea):
    levels, _, unclear = read(read_levels, text, TARGETS)
    assert held(levels, "Urea") == urea and not unclear


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Name,L1,L2\nAll targets,1,2\nUre,2,4", "Ure"),
        ("Name,L1,L2,L3\nAll targets,1,2,5\nUrea,,3,6", "Urea"),
        ("Name,Rel. conc.,L1,L2\nUrea,2,1,2", "Rel. conc."),
        ("Level,Nominal,Actual\n1,1,0.9\n2,2,1.8", "Actual"),
        ("Name,L1,L2\nUrea*,1,2\n* in mM", "* in mM"),
    ],
)
def test_a_doubtful_table_of_levels_marks_the_results(read, text, named):
    assert f"'{named}'" in read(read_levels, text, TARGETS)[2]


@pytest.mark.parametrize(
    "text",
    [
        "Name,RT,Quant ion\nA,5,100\nS (surr),6,110\nD (IS),7,120",
        "Name,RT,Quant ion\nAnalytes\nA,5,100\nSurrogates\nS,6,110\nInternal standards\nD,7,120",
        "Name,RT,Quant ion,IS\nA,5,100,D\nS (surr),6,110,D\nD (IS),7,120,",
        "Name,RT,Quant ion,Role,ISTD,ISTD RT,ISTD ion\nA,5,100,,D,7,120\nS,6,110,surr,D,7,120",
    ],
)
def test_roles_in_names_headings_and_columns_beside(read, text):
    analyte, surrogate, standard = read(read_targets, text)[0]
    assert (surrogate.role, standard.role) == ("surrogate", "internal standard")
    assert analyte.internal_standard == standard.name
    assert (standard.rt_min, standard.mz) == (7, (120,))


def test_a_component_table_that_names_its_standard_after_the_word_internal(read):
    text = "Peak Name,Stand.Meth.,MS Quantitation Peak\nA,Internal D,100\nD,ISTD Internal,120"
    targets, told, _ = read(read_targets, text)
    assert [(t.internal_standard, t.mz) for t in targets] == [("D", (100,)), ("", (120,))]
    assert not told


def test_numbers_that_may_count_rows_or_standards_assign_none(read):
    text = "No.,Name,Type,ISTD #\n1,A,Target,2\n2,D,ISTD,\n3,B,Target,1\n4,E,ISTD,"
    targets, _, unclear = read(read_targets, text)
    assert not any(target.internal_standard for target in targets) and "A, B" in unclear


@pytest.mark.parametrize(
    "text",
    [
        "Name,tR (min),Q,q1,q1/Q\nA,9.1 \u00b1 0.02,144,218,0.24",
        "Name,RT,Tgt,Q1,Q1 %Resp\nA,9.1,144,218,24",
        "Name,RT,Quantifier,Qualifier,Ion ratio\nA,9.1,144,218,0.24",
        "Name,RT window (min),Quantifier,Qualifiers\nA,9.0-9.2,144,218 (24)",
        "Name,Ret.Time,Window,Quantifier,Qualifiers\nA,9.1,0.1 AG,144,218 (24)",
    ],
)
def test_times_and_ratios_as_papers_and_vendors_write_them(read, text):
    (target,), *_ = read(read_targets, text)
    assert (target.rt_min, target.mz) == (9.1, (144, 218))
    assert target.ions[1].intensity == pytest.approx(24)
    assert target.window_s == (pytest.approx(6) if "indow" in text else None)


def test_a_ratios_window_on_a_qualifiers_row(read):
    text = "Name,m/z,Target Ratio,Window Type,Ratio Window\nA,144,,,\nA,218,24,Absolute,10"
    (target,), *_ = read(read_targets, text)
    assert (target.ratio_tolerance_pct, target.ratio_tolerance_mode) == (10, "absolute")


def test_a_mass_beside_a_formula_is_questioned(read):
    assert "may be a molecular mass" in read(read_targets, "Name,Formula,Mass\nA,CH4N2O,60.03")[1]


def test_a_report_with_type_letters_and_a_compound_on_the_tic(read):
    text = (
        "  Compound   R.T. QIon  Response\n  2) T  Benzene   5.43   78   2144   5.27 ug/L\n"
        "  3) TCM      6.10   83   2144   5.27 ug/L\n  4) TPH    7.00  TIC   2144   5.27 ug/L"
    )
    targets, told, _ = read(read_targets, text)
    assert [target.name for target in targets] == ["Benzene", "TCM", "TPH"]
    assert "on the TIC" in told and "lacked" not in told
