"""Which derivative a library record is of, told from its names, its formula and its spectrum."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from simat_gui.core.model.library.compound import Compound

_GROUP = r"(?<![a-z0-9])(?:(\d{1,2}) ?)?(TBDMS|TMS|MEOX|MOX)(?![a-z])"
_GROUPS = re.compile(_GROUP, re.IGNORECASE)
_SAYS_SILYL = re.compile(r"(?<![a-z])(?:TBDMS|TMS)(?![a-z])|silyl", re.IGNORECASE)
# A library tells one compound's peaks apart as "(2TMS)", ", TMS derivative", "[major]" or " 2".
_ENDING = re.compile(
    rf"(?:[\s,;_()]*(?:{_GROUP}|\bderivative\b|\[(?:major|minor)\]))+[\s)]*$|\s[1-4]$",
    re.IGNORECASE,
)
_LONGEST_NAME = 200
_PROMINENT = 0.2  # of the base peak; the trimethylsilyl ion is seldom weaker, and often the base
_SILICON_ISOTOPE = 0.03  # Si-29 is 5 % and Si-30 3 % of Si-28, so m/z 73 brings 74 and 75 with it
_ELEMENT = re.compile(r"([A-Z][a-z]?)(\d{0,3})")
_BENZENE_DOUBLE_BONDS = 4  # three, and the ring
_TWO_TMS_ON_AMINE_MZ = 174  # CH2=N(TMS)2+


def groups_in(name: str) -> dict[str, int]:
    """How many of each derivatising group a name states.

    >>> groups_in("Pyruvic acid (1MEOX) (1TMS)"), groups_in("Valine, 2 TBDMS")
    ({'MEOX': 1, 'TMS': 1}, {'TBDMS': 2})
    """
    found = _GROUPS.findall(name[:_LONGEST_NAME])
    return {kind.upper().replace("MOX", "MEOX"): int(count or 1) for count, kind in found}


def groups_of(compound: Compound) -> dict[str, int]:
    """The groups in the first of its names that states any."""
    return next(filter(None, map(groups_in, (compound.name, *compound.synonyms))), {})


def without_derivative(name: str) -> str:
    """The name without the ending that tells of its derivative.

    >>> without_derivative("L-Valine (2TMS)"), without_derivative("L-valine [major]")
    ('L-Valine', 'L-valine')
    """
    return _ENDING.sub("", name[:_LONGEST_NAME].strip())


def is_silyl(compound: Compound) -> bool:
    """Whether it is a silyl derivative, by its formula, names or spectrum.

    Any one sign is enough, since libraries often give the formula before derivatisation.
    """
    words = " ".join((compound.name, *compound.synonyms, compound.comment))
    if "Si" in compound.formula or _SAYS_SILYL.search(words):
        return True
    mz_73, mz_74, mz_75, mz_147 = compound.spectrum.at(np.array([73, 74, 75, 147]))
    masses = compound.spectrum.binned[0]
    if len(masses) and masses[0] > 75:  # the scan began above the usual sign
        return bool(mz_147 >= _PROMINENT)
    # Free fatty acids have m/z 73 without 75. Chlorobenzenes have 73 under a larger 74.
    has_isotopes = min(mz_74, mz_75) >= _SILICON_ISOTOPE * mz_73
    confirmed = (has_isotopes and mz_74 < mz_73 / 2) or mz_147 >= _PROMINENT
    return bool(mz_73 >= _PROMINENT and confirmed)


def silyl_group(compound: Compound) -> str:
    """Either "TBDMS", "TMS" or nothing. A silyl derivative that names no group is taken as TMS."""
    if "TBDMS" in groups_of(compound):
        return "TBDMS"
    return "TMS" if is_silyl(compound) else ""


def is_oversilylated(compound: Compound) -> bool:
    """Whether it has a second TMS group on a hindered amine, as alanine 3TMS has.

    Each OH, SH and NH takes one group readily. Only an amine on a CH2 takes two, as in glycine, and
    m/z 174 then shows it. The sites are counted from the formula; without one, the answer is no.
    """
    groups = groups_of(compound)
    atoms = Counter({name: int(count or 1) for name, count in _ELEMENT.findall(compound.formula)})
    if not atoms["N"] or "MEOX" in groups:
        return False
    if compound.spectrum.share(_TWO_TMS_ON_AMINE_MZ) >= _PROMINENT:
        return False
    double_bonds = 1 + atoms["C"] + atoms["Si"] + (atoms["N"] - atoms["H"]) // 2
    if double_bonds > _BENZENE_DOUBLE_BONDS:
        double_bonds -= _BENZENE_DOUBLE_BONDS
    carbonyls = max(min(double_bonds, math.ceil(atoms["O"] / 2)), 0)
    return groups.get("TMS", 0) > atoms["N"] + atoms["O"] + atoms["S"] - carbonyls


def are_mostly_silyl(compounds: Sequence[Compound]) -> bool:
    """Whether over half are silyl derivatives: one siloxane does not make a silylated sample."""
    return 2 * sum(map(is_silyl, compounds)) > len(compounds)
