from dataclasses import replace

import pytest

from simat_gui import core
from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.fragment_mass import atoms_in, fragment_mass
from simat_gui.core.design.method import build_method
from simat_gui.core.model.method.target import Ion
from simat_gui.core.model.project import Project
from tests.builders import compound, project_of, target

HCB = compound("HCB", {282: 520, 284: 1000, 286: 810, 288: 350, 249: 250}, 10, formula="C6Cl6")
STEARIC = compound("Stearic acid", {284: 1000, 241: 400, 73: 900}, 16, formula="C18H36O2")


def optimised(*records, ions=()):
    project = project_of(*records, targets=len(records))
    first = replace(project.targets[0], ions=tuple(map(Ion, ions)))
    return core.optimise(project.with_method(targets=(first, *project.targets[1:])), core.Report())


@pytest.mark.parametrize(
    ("formula", "mass", "exact"),
    [
        ("C6Cl6", 284, 283.810),  # with one Cl-37
        ("C6H4Cl2O", 162, 161.964),
        ("C14D10", 188, 188.141),
        ("C19H40O2Si", 313, 313.256),  # M-15 of palmitic acid TMS
        ("CHBr3", 173, 172.842),
    ],
)
def test_fragment_masses_by_hand(formula, mass, exact):
    assert fragment_mass(atoms_in(formula), mass) == pytest.approx(exact, abs=0.03)


def test_a_formula_that_allows_different_fragments_settles_nothing():
    assert fragment_mass(atoms_in("C24H38O4"), 149) is None  # C8H5O3 is 149.02, and C11H17 149.13
    assert fragment_mass(atoms_in("C6Cl6"), 100) is None
    assert not atoms_in("C6H5Xx") and not atoms_in("[13C]6H6")


def test_each_target_has_its_own_decimal():
    project = optimised(HCB, STEARIC)
    assert [t.mz[0] for t in project.targets] == [283.8, 284.3]
    assert {283.8, 284.3} <= {mz for s in build_method(project).segments for mz in s.mz}
    assert nominal_sentence(project.targets) == ""
    assert core.optimise(project, core.Report()) is project


def test_a_stated_decimal_stays_and_a_whole_number_is_completed():
    assert optimised(HCB, ions=(283.9, 286.0)).targets[0].mz == (283.9, 286)
    assert optimised(HCB, ions=(284.0, 286.0)).targets[0].mz == (283.8, 285.8)


def test_a_formula_from_before_derivatisation_is_completed_or_not_used():
    peaks = {313: 900, 328: 60, 73: 1000, 74: 90, 75: 700}
    palmitate = compound("palmitic acid", peaks, 10, formula="C16H32O2")
    assert optimised(palmitate).targets[0].mz[0] == 313.3
    assert optimised(replace(palmitate, formula="C10H8")).targets[0].mz[0] == 313
    ester = compound("as its methyl ester", {270: 900, 227: 400}, 10, formula="C16H32O2")
    assert optimised(ester).targets[0].mz == (270, 227)


def test_a_librarys_own_decimals_are_used():
    assert optimised(compound("x", {283.8102: 9, 141.9: 2}, 10)).targets[0].mz == (283.8, 141.9)


def test_a_background_run_gives_the_decimal_unasked(demo):
    assert all(t.ions[0].decimal_from == "background" for t in demo.targets[:5])
    # The simulated instrument records 1.0005 times the nominal mass.
    assert [t.mz[0] for t in demo.targets[:5]] == pytest.approx(
        [1.0005 * t.masses[0] for t in demo.targets[:5]], abs=0.09
    )


def test_whole_numbers_are_said_to_be_nominal():
    targets = (target("a", ions={100: 1, 150: 1}), target("b", ions={174.1: 1, 216: 1}))
    assert "nominal (a whole number) for 2 of 4 ions" in nominal_sentence(targets)
    assert build_method(Project(targets=targets)).segments[0].mz == (100, 150, 174.1, 216)


def test_a_typed_ion_that_the_spectrum_lacks_is_questioned():
    peaks = {144: 1000, 218: 200, 100: 90, 73: 700, 147: 100, 145: 130, 246: 15, 281: 1}
    valine = compound("valine", peaks, 9)
    assert not build_method(optimised(valine, ions=(144.0, 246.0))).problems
    (problem,) = build_method(optimised(valine, ions=(144.0, 281.0))).problems
    assert "valine has m/z 281, which its library spectrum lacks" in problem.text


def test_bromine_puts_an_ion_under_the_librarys_whole_number():
    bde = compound("BDE-99", {404: 1000, 563: 50, 564: 800, 566: 780}, 10, formula="C12H5Br5O")
    (problem,) = build_method(optimised(bde)).problems
    assert "564 is 563.6, 566 is 565.6" in problem.text
    typed = optimised(bde, ions=(563.6, 565.6))
    assert not build_method(typed).problems
    assert typed.targets[0].reference_intensities() == pytest.approx((0.8, 0.78))
    alkane = compound("C36", {57: 1000, 506: 60, 507: 24}, 10)
    assert optimised(alkane, ions=(506.6,)).targets[0].spectrum.share(506.6) == pytest.approx(0.06)


def test_a_half_mass_does_not_make_a_librarys_whole_numbers_exact():
    (amine,) = optimised(compound("amine", {143: 1000, 115: 500, 71.5: 200}, 10)).targets
    assert [(ion.mz, ion.decimal_from) for ion in amine.ions] == [
        (143, ""),
        (115, ""),
        (71.5, "library"),
    ]


def test_a_chosen_ion_that_bromine_makes_light_gets_its_own_mass_and_keeps_it():
    peaks = {560: 100, 562: 510, 564: 999, 566: 980, 568: 480, 404: 300, 406: 300, 137: 100}
    record = replace(compound("BDE-99", peaks, 10), formula="C12H5Br5O")
    once = core.optimise(project_of(record), core.Report())
    assert once.targets[0].mz == (563.6, 565.6, 561.6, 567.6)
    assert core.optimise(once, core.Report()).targets == once.targets
    assert not build_method(once).problems


def test_a_segment_records_ions_that_are_a_tenth_apart_once():
    masses = {"A": 218.1, "B": 218.2, "C": 283.8, "D": 284.3}
    targets = (target(name, 300 + 9 * n, {mz: 1}) for n, (name, mz) in enumerate(masses.items()))
    method = build_method(Project(targets=tuple(targets)))
    assert [segment.mz for segment in method.segments] == [(218.1, 283.8, 284.3)]
    assert method.users(method.segments[0])[0] == ["A", "B"]


@pytest.mark.parametrize(
    ("ions", "recorded"), [({341: 1}, (341.2,)), ({341: 1, 343.1: 1}, (341, 341.2, 343.1))]
)
def test_a_nominal_mass_shares_a_decimal_above_it_and_a_stated_one_does_not(ions, recorded):
    method = build_method(Project(targets=(target("A", 300, ions), target("B", 309, {341.2: 1}))))
    assert [segment.mz for segment in method.segments] == [recorded]
    assert not method.problems


def test_a_mass_beyond_the_instrument_makes_the_method_impossible():
    (problem,) = build_method(Project(targets=(target("A", 300, {2022: 1}),))).problems
    assert (problem.severity, problem.target) == ("impossible", "A")
