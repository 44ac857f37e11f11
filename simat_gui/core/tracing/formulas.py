"""The formula of a fragment ion, as given or built from a metabolite and its derivative."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

from simat_gui.core.model.method.settings import TRACERS
from simat_gui.core.model.method.target import Target

# What each group adds, after the hydrogen or oxygen that it replaces.
DERIVATIVES = {"tms": "C3H8Si", "tbdms": "C6H14Si", "meox": "CH3N", "me": "CH2"}
LOSSES = {
    0: "", 15: "CH3", 31: "CH3O", 43: "C2H3O", 57: "C4H9", 85: "C5H9O", 117: "C4H9O2Si",
    159: "C7H15O2Si",
}  # fmt: skip
_GROUP = re.compile(
    r"(?i)(?<![a-z\d])(?:(?P<count>\d{1,2}) ?[x\u00d7]? ?|(?P<word>mono|di|bis|tri|tris|tetra)[ -]?)?"
    r"\(?(?P<name>tbdms|tbs|mtbstfa|tms|mstfa|bstfa|meox|mox|me)\)?(?:[x\u00d7]?(?P<after>\d\d?)(?![a-z]))?"
    r"(?![a-z])"
)
_OTHER_NAMES = {"tbs": "tbdms", "mtbstfa": "tbdms", "mstfa": "tms", "bstfa": "tms", "mox": "meox"}
_COUNT_WORDS = {"mono": 1, "di": 2, "bis": 2, "tri": 3, "tris": 3, "tetra": 4}
_LOSS = re.compile(r"(?i)\[?(?<![a-z])M ?(?:[-\u2212\u2013] ?(\d{1,3}))?(?![a-z\d])\]?")
_CHARGE = re.compile(r"(?:(?<=[\])])\d)?[+\u2212\u2022\u00b7.-]+$|\(\d?[+-]\d?\)$|[+-]1$")
_LABEL = r"2H|13C|15N|18O|34S|37Cl|81Br"
_SUPERSCRIPTS = "\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078"
_LONGEST, _MOST_ATOMS, _MOST_GROUPS = 200, 1000, 8


@cache
def _composition(formula: str) -> Mapping[str, int]:
    """By element. A label is written with its mass, as in "2H"."""
    from molmass import Formula, FormulaError

    if not formula:
        return {}
    try:
        plain = Formula(formula, parse_groups=False, parse_oligos=False, parse_fractions=False)
        counts = {name: item.count for name, item in plain.composition().items()}
    except FormulaError as error:
        raise ValueError(f"'{formula}' is not a formula") from error
    if "e-" in counts or sum(counts.values()) > _MOST_ATOMS:
        raise ValueError(f"'{formula}' must be a small molecule with a single charge")
    return counts


@cache
def atoms(formula: str) -> Mapping[str, int]:
    """The atoms of natural abundance.

    A standard's labels only shift its pattern, and are left out.
    """
    return {name: count for name, count in _composition(formula).items() if name.isalpha()}


def written(counts: Mapping[str, int]) -> str:
    """The formula as text, in Hill order: carbon, hydrogen, then the alphabet."""
    text = ""
    for name in sorted(counts, key=lambda name: (name != "C", name != "H", name)):
        if counts[name]:
            text += name if name.isalpha() else f"[{name}]"
            text += str(counts[name]) if counts[name] > 1 else ""
    return text


def nominal_mass(formula: str) -> int:
    from molmass import ELEMENTS

    mass = 0
    for name, count in _composition(formula).items():
        label = re.match(r"\d+", name)
        mass += count * (int(label[0]) if label else min(ELEMENTS[name].isotopes))
    return mass


def _tidied(text: str) -> str:
    """A formula as people write it, in the one spelling that `_composition` reads.

    >>> _tidied("c11 h23 d3 n0 o2 si2 +"), _tidied("C8 13C3 H25")
    ('C11H23[2H]3O2Si2', 'C8[13C]3H25')
    """
    text = re.sub(rf"(?:\^|(?<!\S))({_LABEL})(?![a-z])|\(({_LABEL})\)", r"[\1\2]", text)
    text = re.sub(r"[(\[](13|15|18|2)\][ ]?([CNOH])", r"[\1\2]", text)
    text = re.sub(rf"\[({_LABEL})(\d+)\]", r"[\1]\2", text)
    text = _CHARGE.sub("", re.sub(r"[\s_^]", "", text))
    if re.fullmatch(r"\[[A-Za-z].*\]", text):
        text = text[1:-1]
    # Only these elements of two letters are likely in GC-MS, so "co" and "no" are two atoms each.
    if text.islower() or text.isupper():
        text = re.sub("SI|CL|BR", lambda found: found[0].title(), text.upper())
    text = re.sub(r"(?<=\d)[a-z]", lambda found: found[0].upper(), text)
    text = re.sub(r"D(?![a-z])", "[2H]", text)
    text = re.sub(r"[A-Z][a-z]?0+(?!\d)", "", text)
    return text.replace("()", "").replace("[]", "")


def fragment(
    text: str,
    mass: int | None = None,
    groups: Mapping[str, int] | None = None,
    derivative: str = "",
) -> str:
    """From a formula, its derivative's groups and its loss. Without a loss, one that gives `mass`.

    `groups` and `derivative` are what a table gives in columns of their own.

    >>> fragment("C3H7NO2 2TBDMS M-57"), fragment("C3H7NO2 (2 TBDMS)", 232)
    ('C11H26NO2Si2', 'C10H26NOSi2')
    """
    if len(text + derivative) > _LONGEST:
        raise ValueError("is too long for a formula")
    given, added = _parts(text), _parts(derivative)
    if not given.atoms:
        return ""
    if not given.groups and given.loss is None and nominal_mass(written(given.atoms)) == mass:
        return written(
            given.atoms
        )  # it is the fragment's already, and the other columns describe it
    stated: dict[str, int | None] = {name: n for name, n in (groups or {}).items() if n}
    stated |= added.groups | given.groups
    loss = added.loss if given.loss is None else given.loss
    if loss is not None and loss not in LOSSES:
        raise ValueError(f"M-{loss} is not a known loss; give the fragment's own formula")
    wholes = list(_derivatives(given.atoms + added.atoms, stated))
    losses = [loss] if loss is not None else list(LOSSES) if stated else [0]
    fitting = [(w, n) for w in wholes for n in losses if nominal_mass(written(w)) - n == mass]
    if len(fitting) > 1:
        raise ValueError(f"'{text}' gives m/z {mass} in more than one way; count its groups")
    counts, loss = fitting[0] if fitting else (wholes[0], losses[0])
    counts.subtract(atoms(LOSSES[loss]))
    if min(counts.values()) < 0:
        raise ValueError(f"'{text}' cannot lose {LOSSES[loss]}")
    return written(counts)


class _Parts(NamedTuple):
    atoms: Counter[str]
    groups: dict[str, int | None]  # None for a group that is named but not counted
    loss: int | None


def _parts(text: str) -> _Parts:
    text = re.sub(f"([{_SUPERSCRIPTS}]+)([A-Z]l?)", r"[\1\2]", text)
    text = unicodedata.normalize("NFKC", text)
    groups: dict[str, int | None] = {}
    for found in _GROUP.finditer(text):
        name, number = found["name"].lower(), found["count"] or found["after"]
        count = int(number) if number else _COUNT_WORDS.get((found["word"] or "").lower())
        name = _OTHER_NAMES.get(name, name)
        groups[name] = (groups[name] or 1) + (count or 1) if name in groups else count
    rest = _GROUP.sub(" ", text)
    loss = _LOSS.search(rest)
    if groups or loss:  # what stood around them goes with them
        rest = re.sub(r"(?i)[,;+/\u00b7\u2022-]|deriv\w*", " ", _LOSS.sub(" ", rest))
        rest = re.sub(r"[(\[] *[)\]]|\( *$|(?<= )\)", " ", rest)
    counts = Counter(_composition(_tidied(rest.replace(",", " ").strip())))
    return _Parts(counts, groups, int(loss[1] or 0) if loss else None)


def _derivatives(base: Counter[str], groups: Mapping[str, int | None]) -> Iterator[Counter[str]]:
    """The whole molecule. Where a silyl group is not counted, one for each count it may have."""
    choices = [
        [count] if count is not None else range(1, _MOST_GROUPS + 1) if "ms" in name else [1]
        for name, count in groups.items()
    ]
    for counts in product(*choices):
        whole = base.copy()
        for name, count in zip(groups, counts, strict=True):
            whole.update({element: n * count for element, n in atoms(DERIVATIVES[name]).items()})
        yield whole


def why_untraceable(target: Target, tracer: str) -> str:
    """Why the target cannot be traced.

    Empty if its formula fits its quantifier and labelled atoms.
    """
    if not target.formula:
        return "has labelled atoms, but no formula"
    if target.ions and (mass := nominal_mass(target.formula)) != target.masses[0]:
        return f"has the formula {target.formula}, of mass {mass}, but the quantifier {target.masses[0]}"
    if (
        tracer in TRACERS
        and atoms(target.formula).get(TRACERS[tracer][0], 0) < target.labelled_atoms
    ):
        return f"has fewer than {target.labelled_atoms} {TRACERS[tracer][0]} in {target.formula}"
    return ""
