"""The exact mass of a fragment ion, where the compound's formula leaves no doubt about it.

Every set of the molecule's atoms that has the ion's nominal mass and a possible valence is a
candidate. If all candidates agree within 0.1 u, it does not matter which of them the ion is.
"""

import math
import re
from collections import Counter
from collections.abc import Mapping
from itertools import product

import numpy as np

from simat_gui.core.design.analogues import is_labelled
from simat_gui.core.design.derivatives import groups_of, is_silyl, silyl_group
from simat_gui.core.design.isotopes import isotope_parents
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum

# The mass of the commonest isotope, and the valence.
_ATOMS = {
    "H": (1.007825, 1), "D": (2.014102, 1), "C": (12.0, 4), "N": (14.003074, 3),
    "O": (15.994915, 2), "F": (18.998403, 1), "Si": (27.976927, 4), "P": (30.973762, 3),
    "S": (31.972071, 2), "Cl": (34.968853, 1), "Br": (78.918338, 1), "I": (126.904472, 1),
}  # fmt: skip
_HEAVY_HALOGEN_STEP = 1.9975  # from Cl-35 to Cl-37, or from Br-79 to Br-81
_CARBON_13_STEP = 1.0034
# What each group adds, after the hydrogen or oxygen that it replaces.
_ADDED_BY = {
    "TMS": {"C": 3, "H": 8, "Si": 1},
    "TBDMS": {"C": 6, "H": 14, "Si": 1},
    "MEOX": {"C": 1, "H": 3, "N": 1},
}
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d{0,3})")
_AGREEMENT_U = 0.1  # the top of a quadrupole's mass peak is about this wide either way
_MOST_NEW_DOUBLE_BONDS = 3  # each loss of water, an acid or a silanol leaves one
_REAL_PEAK = 0.02  # of the base peak; smaller ones at the top of a spectrum may be background
_MOST_CANDIDATES = 200_000
_LOST_BY = {"TMS": 15, "TBDMS": 57}  # a methyl and a tert-butyl radical
_CARBON_ISOTOPE_PEAKS = 2  # M+1 and M+2


def atoms_in(formula: str) -> Counter[str]:
    """Empty unless it is a plain formula of the usual elements."""
    parts = _ELEMENT.findall(formula)
    if "".join(map("".join, parts)) != formula.replace(" ", ""):
        return Counter()
    atoms: Counter[str] = Counter()
    for element, count in parts:
        atoms[element] += int(count or 1)
    return atoms if atoms.keys() <= _ATOMS.keys() else Counter()


def exact_mass(atoms: Mapping[str, int]) -> float:
    return sum(_ATOMS[element][0] * count for element, count in atoms.items())


def _nominal_mass(atoms: Mapping[str, int]) -> int:
    return sum(round(_ATOMS[element][0]) * count for element, count in atoms.items())


def molecule_of(compound: Compound) -> Counter[str]:
    """The atoms of what was injected, derivative included. Empty if the record leaves that open."""
    atoms = atoms_in(compound.formula)
    masses, shares = compound.spectrum.binned
    if not atoms or not len(masses) or (is_labelled(compound.name) and not atoms["D"]):
        return Counter()
    real = masses[shares >= _REAL_PEAK]
    heaviest = int(real[isotope_parents(compound.spectrum, real) == 0].max(initial=0))
    if is_silyl(compound) and not atoms["Si"]:  # the formula is of the underivatised compound
        groups = groups_of(compound) or _groups_from_spectrum(atoms, compound.spectrum, heaviest)
        if not groups:
            return Counter()
        atoms = _derivatised(atoms, groups)
    # An ion heavier than the molecule shows that the formula is of something else.
    heaviest_possible = _nominal_mass(atoms) + 2 * (atoms["Cl"] + atoms["Br"] + atoms["S"]) + 1
    return atoms if heaviest <= heaviest_possible else Counter()


def molecular_ions(compound: Compound) -> tuple[int, ...]:
    """M, with M-15 for TMS or M-57 for TBDMS. Empty if the record does not settle the mass."""
    mass, group = _nominal_mass(molecule_of(compound)), silyl_group(compound)
    if not mass:
        return ()
    return (mass, mass - _LOST_BY[group]) if group else (mass,)


def heaviest_possible_ion(compound: Compound) -> int | None:
    """The top of the isotope cluster of the heaviest derivative that the record allows.

    A library often gives the formula from before derivatisation, and not every group in the name. So
    each oxygen and sulfur is allowed one silyl group, and each nitrogen two. None without a sound
    formula.
    """
    atoms = atoms_in(compound.formula)
    if not atoms or (is_labelled(compound.name) and not atoms["D"]):
        return None
    if atoms["H"] > 2 * (atoms["C"] + atoms["Si"]) + atoms["N"] + atoms["P"] + 2:  # a misprint
        return None
    if not atoms["Si"]:
        sites = _sites(atoms)
        # A TBDMS derivative that is not named as one shows by its loss of tert-butyl.
        less_butyl = [
            _nominal_mass(_derivatised(atoms, {"TBDMS": count})) - _LOST_BY["TBDMS"]
            for count in range(2, sites + 1)  # with one group, that ion is also M-15 of TMS
        ]
        shows_tbdms = (compound.spectrum.at(np.array(less_butyl, dtype=int)) >= _REAL_PEAK).any()
        group = "TBDMS" if shows_tbdms or "TBDMS" in groups_of(compound) else "TMS"
        if atoms["O"] >= 2:  # it may be a lactone, which takes up water as it opens
            atoms.update(H=2, O=1)
        atoms = _derivatised(atoms, {group: sites})
    with_m_plus_2 = atoms["Cl"] + atoms["Br"] + atoms["S"] + atoms["Si"]
    return _nominal_mass(atoms) + 2 * with_m_plus_2 + _CARBON_ISOTOPE_PEAKS


def _sites(atoms: Counter[str]) -> int:
    """The most derivatising groups that the compound could take."""
    return atoms["O"] + atoms["S"] + 2 * atoms["N"]


def _derivatised(atoms: Counter[str], groups: Mapping[str, int]) -> Counter[str]:
    derivative = atoms.copy()
    for kind, number in groups.items():
        for element, count in _ADDED_BY[kind].items():
            derivative[element] += number * count
    return derivative


def _groups_from_spectrum(atoms: Counter[str], spectrum: Spectrum, heaviest: int) -> dict[str, int]:
    """The TMS derivative whose M or M-15 is the spectrum's heaviest ion, if there is just one."""
    sites = _sites(atoms)
    possible = (
        {"TMS": tms, "MEOX": meox} for tms, meox in product(range(1, min(sites, 12) + 1), (0, 1))
    )
    # A TMS derivative that shows M shows M-15 too. Leucine's M-43 would else pass for an oxime's M.
    above_heaviest = (0, 15) if spectrum.share(heaviest - 15) else (15,)
    fitting = [
        groups
        for groups in possible
        if _nominal_mass(_derivatised(atoms, groups)) - heaviest in above_heaviest
    ]
    return fitting[0] if len(fitting) == 1 else {}


def fragment_mass(molecule: Counter[str], mass: int, isotope_of: int = 0) -> float | None:
    """The exact m/z of the fragment at a nominal mass; None if the candidates disagree."""
    if isotope_of:
        parent = fragment_mass(molecule, isotope_of)
        return None if parent is None else parent + _CARBON_13_STEP * (mass - isotope_of)
    elements = [element for element, count in molecule.items() if count and element != "H"]
    halogens = molecule["Cl"] + molecule["Br"]
    shape = [*(molecule[element] + 1 for element in elements), halogens + 1]
    if not elements or math.prod(shape) > _MOST_CANDIDATES:
        return None
    # A row for each choice of the atoms other than hydrogen, which then makes up the mass.
    grid = np.indices(shape).reshape(len(shape), -1).T
    counts, heavy_halogens = grid[:, :-1], grid[:, -1]
    masses, valences = np.array([_ATOMS[element] for element in elements]).T
    hydrogens = mass - counts @ masses.round() - 2 * heavy_halogens
    double_bonds = 1 + (counts @ (valences - 2) - hydrogens) / 2
    in_molecule = 1 + sum(n * (_ATOMS[element][1] - 2) for element, n in molecule.items()) / 2
    possible = (
        (hydrogens >= 0)
        & (hydrogens <= molecule["H"])
        & (heavy_halogens <= counts @ np.isin(elements, ["Cl", "Br"]))
        & (double_bonds >= -0.5)  # a protonated, saturated ion
        & (double_bonds <= in_molecule + _MOST_NEW_DOUBLE_BONDS)
    )
    exact = counts @ masses + hydrogens * _ATOMS["H"][0] + heavy_halogens * _HEAVY_HALOGEN_STEP
    whole = (counts == np.array(shape[:-1]) - 1).all(axis=1) & (hydrogens == molecule["H"])
    if (possible & whole).any():  # the molecular ion
        possible &= whole
    candidates = exact[possible]
    if not len(candidates) or np.ptp(candidates) > _AGREEMENT_U:
        return None
    return float(candidates.min() + candidates.max()) / 2
