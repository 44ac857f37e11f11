"""ChemStation's quantitation report (epatemp.txt) as a target list."""

import re
from dataclasses import replace
from pathlib import Path

from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_number
from simat_gui.core.model.library.spectrum import MAX_MZ
from simat_gui.core.model.method.target import Ion, Role, Target
from simat_gui.core.support.messages import InputError, Note, listed, located

_SECTIONS: dict[str, Role] = {
    "internal standards": "internal standard",
    "system monitoring compounds": "surrogate",
    "target compounds": "analyte",
}
_NUMBERED = re.compile(r"(\d{1,4})[)\]] +(\S.*)")
# The name, the time, the quantifier unless nothing was found, and the response with its marks.
_ROW = re.compile(
    r"(?P<name>.+?) +(?P<rt>\d{1,4}[.,]\d{2,4})f? +(?:(?P<ion>\d{1,4}(?:[.,]\d+)?|TIC)\+? +)?"
    r"\d+[a-zA-Z+]{0,2}(?: +(?P<concentration>\d+[.,]\d+)|(?= +\D)|$)"
)
# Some layouts print the compound's type before its name, as in "T  Benzene".
_TYPE_LETTERS = re.compile(r"^[ISTCPMH]{1,3} {2,}(?=\S)(?!\d+[.,]\d{2,4}f? )")
_SPIKED = re.compile(r"(?i)spiked amount +(\d+(?:[.,]\d+)?)")
_LONGEST_LINE = 300


def is_report(text: str) -> bool:
    return bool(re.search(r"(?im)^.{0,60}R\.T\. +QIon +Response", text[:20_000]))


def targets_of(text: str, path: Path, notes: list[Note]) -> list[Target]:
    numbered: dict[int, Target] = {}
    role: Role = "analyte"
    for line_number, whole_line in enumerate(text.split("\n"), 1):
        line = whole_line.strip()[:_LONGEST_LINE]
        for title, section_role in _SECTIONS.items():
            if line.lower().startswith(title):
                role = section_role
        if (spiked := _SPIKED.match(line)) and numbered:
            last = next(reversed(numbered))
            numbered[last] = replace(numbered[last], spiked=parse_number(spiked[1]) or None)
        elif found := _NUMBERED.fullmatch(line):
            place = f"line {line_number}"
            if int(found[1]) in numbered:
                cause = "compound numbers repeat, so it holds more than one report; give one"
                raise InputError(path, cause, place)
            if target := _target(_TYPE_LETTERS.sub("", found[2]), role):
                numbered[int(found[1])] = target
            else:
                cause = f"'{found[2][:40]}' has no time, ion and response, and is left out"
                notes.append(Note(located(path, cause, place), skipped=True))
    targets, standard = [], ""
    for _, target in sorted(numbered.items()):
        if target.role == "internal standard":
            standard = target.name
        targets.append(
            target if target.name == standard else replace(target, internal_standard=standard)
        )
    if standard:
        cause = "each internal standard is taken to serve the compounds that are numbered after it"
        notes.append(Note(located(path, f"{cause}; check this against the method")))
    if by_tic := [target.name for target in targets if target.rt_min and not target.ions]:
        cause = f"these have no quantifier, or were measured on the TIC, so give them ions: {listed(by_tic, 200)}"
        notes.append(Note(located(path, cause)))
    if unseen := [target.name for target in targets if not target.rt_min]:
        cause = (
            f"the report's run lacked these, so give them a time and ions: {listed(unseen, 200)}"
        )
        notes.append(Note(located(path, cause)))
    return targets


def _target(text: str, role: Role) -> Target | None:
    if not (row := _ROW.match(text)):
        return None
    rt_min = parse_number(row["rt"]) or None
    mz = parse_number(row["ion"]) if row["ion"] not in (None, "TIC") else None
    if (rt_min or 0) > MAX_RT_MIN or (mz or 0) > MAX_MZ:
        return None
    spiked = parse_number(row["concentration"] or "") if role == "internal standard" else None
    ions = (Ion(mz),) if mz else ()
    return Target(row["name"], rt_min, ions=ions, role=role, spiked=spiked or None)
