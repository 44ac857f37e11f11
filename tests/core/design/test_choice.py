from dataclasses import replace

import numpy as np
import pytest

from simat_gui import core
from simat_gui.core.design.analogues import is_labelled
from simat_gui.core.design.derivatives import is_silyl
from simat_gui.core.design.method import build_method
from simat_gui.core.design.ranking import Ranker
from simat_gui.core.design.reasons import reason, strong_ions_passed_over
from simat_gui.core.formats.tables.target_lists import target_of
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method import designing
from tests.builders import compound, project_of, target, with_settings
from tests.ratio_trial import found_in, holding


def chosen(project):
    return [one.masses for one in core.optimise(project, core.Report()).targets]


def ranking_of(project):
    return Ranker(project).rank(project.targets[0], project.settings.ions)


def test_most_qualifiers_keep_their_ratio_in_a_real_run(reference, profiled_tissue):
    project, areas = found_in(reference / "tissue/3hr_10cGy_10r.D", profiled_tissue)
    held = holding(core.optimise(project, core.Report()).targets, areas)
    assert len(held) >= 90 and np.mean(held) >= 0.72


@pytest.mark.parametrize(("second", "is_taken"), [(650, True), (90, False)])
def test_a_chlorine_pattern_is_worth_a_qualifier_and_silicon_is_not(second, is_taken):
    record = compound("x", {250: 1000, 251: 200, 252: second, 215: 80, 180: 70, 160: 60}, 10)
    (masses,) = chosen(with_settings(project_of(record), "ions", ion_count=3))
    assert masses[0] == 250 and (252 in masses) == is_taken and 251 not in masses


def test_the_number_of_ions_may_follow_the_neighbours():
    own = compound("own", {200: 1000, 180: 700, 220: 600, 170: 500}, 10)
    project = with_settings(project_of(own), "ions", fewest_ions=True)
    assert len(chosen(project)[0]) == 2
    # Each lacks another ion, so no one ratio tells the target from all of them.
    twins = [
        compound(f"no {mz}", {200: 1000, 180: 700, 220: 600, 170: 500} | {mz: 1}, 10.1)
        for mz in (180, 220, 170, 200)
    ]
    crowded = with_settings(project_of(own, *twins), "ions", fewest_ions=True)
    assert len(chosen(crowded)[0]) > 2


def test_an_ion_that_the_labelled_analogue_shares_is_avoided():
    plain = compound("Myristic acid", {132: 1000, 285: 300, 201: 200, 185: 100, 241: 90}, 10)
    heavy = compound("Myristic acid-d27", {132: 1000, 312: 300, 212: 200, 198: 100, 266: 90}, 9.7)
    assert 132 in chosen(project_of(plain))[0]
    assert not any(132 in masses for masses in chosen(project_of(plain, heavy, targets=2)))


@pytest.mark.parametrize(
    "name", ["Phenanthrene-d10", "D4-alanine", "U-13C6 glucose", "Succinic acid-2,2,3,3-d4"]
)
def test_labelled_names(name):
    assert is_labelled(name) and not is_labelled("D-Glucose") and not is_labelled("2,4-DDT")


def test_the_analogue_is_proposed_before_the_nearest_standard():
    times = {"Pyrene": 600, "Pyrene-d10": 590, "Chrysene": 610, "Perylene-d12": 603}
    project = Project(targets=tuple(target(name, rt_s) for name, rt_s in times.items()))
    proposed = designing.propose_standards(project, core.Report())
    assert [t.internal_standard for t in proposed.targets] == ["Pyrene-d10", "", "Perylene-d12", ""]
    report = core.Report()
    assert designing.propose_standards(proposed, report) is proposed and len(report.notes) == 1


def test_the_reason_names_the_neighbour_that_spoils_the_quantifier():
    own = compound("own", {100: 1000, 160: 500}, 10, quantifier_mz=100.0)
    project = core.optimise(project_of(own, compound("other", {100: 1000}, 10)), core.Report())
    assert designing.quantifier_purities(project, core.Report()) == {"own": pytest.approx(0.5)}
    first, second = (reason(ranking_of(project), mass) for mass in (100, 160))
    assert "50% pure; other adds the most" in first and "tells the target from other" in second


PHTHALATE = {149: 1000, 150: 110, 167: 350, 57: 400, 71: 250, 279: 120, 73: 10, 147: 10}
PALMITATE = {73: 1000, 74: 90, 75: 700, 117: 950, 132: 480, 129: 440, 313: 700, 314: 180}


def test_what_is_avoided_follows_from_the_chemistry():
    plain, silyl = compound("phthalate", PHTHALATE, 10), compound("palmitate", PALMITATE, 20)
    assert chosen(project_of(plain, silyl, targets=2)) == [
        (149, 167, 279, 57),
        (313, 117, 132, 129),
    ]
    assert 73 in chosen(with_settings(project_of(silyl), "ions", silylated="no"))[0]
    ether = project_of(compound("MTBE", {73: 1000, 74: 45, 57: 230, 43: 200, 41: 200}, 3))
    assert chosen(ether)[0][0] == 73
    assert chosen(with_settings(ether, "ions", silylated="yes"))[0][0] == 57
    assert chosen(with_settings(ether, "ions", avoid_mz=(73, 57)))[0][0] == 43


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (compound("x", PALMITATE), True),
        (compound("x", {144: 9, 218: 2}, formula="C11H27NO2Si2"), True),
        (compound("Valine (2TMS)", {144: 9, 218: 2}), True),
        (compound("scanned from 85", {100: 1, 144: 9, 147: 3}), True),
        (compound("free fatty acid", {60: 90, 73: 100, 74: 8, 129: 40}), False),
        (compound("chlorobenzene", {73: 25, 74: 40, 75: 45, 146: 100, 147: 7}), False),
    ],
)
def test_a_silyl_derivative_is_told_by_any_sign(record, expected):
    assert is_silyl(record) == expected


def test_a_heavy_base_peak_is_taken_and_air_and_bleed_are_not():
    pah = compound("x", {276: 1000, 277: 240, 274: 200, 138: 350, 137: 270, 125: 60}, 10)
    assert chosen(project_of(pah)) == [(276, 274, 138, 137)]
    noisy = project_of(compound("x", {207: 1000, 44: 1000, 120: 400}, 10))
    assert chosen(noisy)[0][0] == 120
    one_ion = core.optimise(with_settings(noisy, "ions", ion_count=1), core.Report())
    assert "column bleed" in reason(ranking_of(one_ion), 207)


def test_a_molecular_ion_beside_a_larger_m_minus_1_is_no_isotope():
    assert chosen(project_of(compound("x", {153: 1000, 154: 950, 76: 300}, 10)))[0][:2] == (
        153,
        154,
    )


def test_an_impure_qualifier_is_worse_than_one_ion_fewer():
    own = compound("own", {116: 1000, 190: 100, 90: 120}, 10)
    project = core.optimise(project_of(own, compound("other", {90: 1000}, 10)), core.Report())
    assert project.targets[0].masses == (116, 190)
    assert "only 11% pure, too little for a qualifier; other" in reason(ranking_of(project), 90)


def test_an_isomer_spoils_no_ratio_and_costs_no_qualifier():
    peaks = {116: 1000, 190: 300, 90: 120}
    isomers = (compound(name, peaks, 10) for name in ("own", "second", "third"))
    assert chosen(project_of(*isomers)) == [(116, 190, 90)]


def test_each_strong_ion_that_was_passed_over_has_its_reason():
    project = with_settings(project_of(compound("x", PALMITATE, 10)), "ions", ion_count=1)
    ranking = ranking_of(core.optimise(project, core.Report()))
    assert strong_ions_passed_over(ranking) == [73, 117, 75, 132, 129]
    assert "silylated sample" in reason(ranking, 73)
    assert "light ions carry more chemical noise" in reason(ranking, 117)
    assert "isotope peak of m/z 313" in reason(ranking, 314)


def test_a_tracing_target_keeps_its_whole_cluster_clear():
    own, other = compound("own", {200: 1000, 260: 200}, 10), compound("other", {203: 1000}, 10)
    project = project_of(own, other)
    assert chosen(project)[0][0] == 200
    traced = with_settings(project, "tracing", tracer="13C")
    traced = traced.with_method(targets=(replace(traced.targets[0], labelled_atoms=3),))
    assert chosen(traced) == [(260,)]


@pytest.mark.parametrize(("neighbours_share", "quantifier"), [(90, 218), (300, 294)])
def test_a_far_stronger_ion_is_the_quantifier_while_it_is_pure_enough(neighbours_share, quantifier):
    """294 has the lower penalty both times. 218 is 92 % pure, and then 77 %."""
    filler = dict.fromkeys(range(50, 58), 1)
    own = compound("own", {218: 1000, 294: 90} | filler, 10)
    other = compound("other", {120: 1000, 218: neighbours_share} | filler, 10)
    assert core.optimise(project_of(own, other), core.Report()).targets[0].masses[0] == quantifier


@pytest.mark.parametrize(("formula", "quantifier"), [("C6H6N2O2", 138), ("", 108)])
def test_the_molecular_ion_wins_a_near_tie(formula, quantifier):
    peaks = {108: 1000, 138: 740, 65: 770} | dict.fromkeys(range(50, 58), 1)
    record = replace(compound("4-Nitroaniline", peaks, 10), formula=formula)
    assert core.optimise(project_of(record), core.Report()).targets[0].masses[0] == quantifier


@pytest.mark.parametrize(
    ("name", "quantifier", "left_out"),
    [
        ("3-isochromanone", 220, {341}),
        ("trans-dehydroandrosterone 1", 304, {401, 564, 327, 549, 341}),
        ("flavanone 1", 253, {64, 63, 51, 77}),
        ("[5281] stearic acid", 341, set()),
        ("L-leucine [major]", 158, set()),
    ],
)
def test_flawed_real_records_give_sound_ions(tissue_library, name, quantifier, left_out):
    (record,) = (one for one in tissue_library.library.compounds if name in one.name)
    (masses,) = chosen(tissue_library.with_method(targets=(target_of(record),)))
    assert masses[0] == quantifier and not left_out & set(masses)


def test_an_ion_too_heavy_for_the_formula_is_left_out_and_the_record_is_doubted():
    peaks = {128: 1000, 127: 130, 102: 100, 341: 200} | dict.fromkeys(range(50, 58), 1)
    record = compound("Naphthalene", peaks, 10, formula="C10H8")
    project = core.optimise(project_of(record), core.Report())
    assert project.targets[0].masses == (128, 127, 102)
    assert "impurity of the record" in reason(ranking_of(project), 341)
    (problem,) = build_method(project).problems
    assert "m/z 341, too heavy for C10H8" in problem.text


@pytest.mark.parametrize(
    ("formula", "peaks", "heavy"),
    [
        ("C3H8O3", {73: 1000, 147: 500, 377: 400}, 377),  # glycerol as TBDMS, not named so
        ("C9H8O2", {73: 1000, 147: 500, 310: 400}, 310),  # a lactone that has opened
        ("C6H6O", {290: 1000, 77: 500}, 290),  # phenol's heptafluorobutyrate
        ("C2H34O4", {73: 1000, 147: 500, 564: 400}, 564),  # a misprint for C21H34O4
        ("C6Cl6", {284: 1000, 290: 90}, 290),
    ],
)
def test_a_heavy_ion_that_the_compound_can_give_stays(formula, peaks, heavy):
    assert heavy in chosen(project_of(compound("x", peaks, 10, formula=formula)))[0]


def test_in_a_tie_a_clearly_purer_ion_replaces_an_impure_one():
    """The penalties are 0.305 and 0.35, and the purities 77 % and 95 %."""
    filler = dict.fromkeys(range(50, 58), 1)
    own = compound("own", {200: 1000, 300: 200} | filler, 10)
    beside = compound("beside", {120: 1000, 200: 300, 300: 10} | filler, 10)
    later = compound("later", {130: 1000, 300: 1000} | filler, 10.2)
    assert chosen(project_of(own, beside, later))[0][0] == 300


@pytest.mark.parametrize(("molecular", "is_taken"), [(80, True), (15, False)])
def test_an_alkane_gets_its_series_and_a_molecular_ion_that_is_strong_enough(molecular, is_taken):
    peaks = {41: 400, 43: 800, 55: 170, 57: 1000, 71: 650, 85: 420, 99: 100, 226: molecular}
    (masses,) = chosen(project_of(compound("Hexadecane", peaks, 10, formula="C16H34")))
    assert masses[:3] == (57, 71, 85) and (226 in masses) == is_taken
