"""Train SIMCA on the library records that a class table names."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from simat_gui.core.formats.tables.class_tables import read_classes
from simat_gui.core.model.library.compound import Compound, name_key
from simat_gui.core.support.messages import InputError, Report, counted, listed
from simat_gui.resource_files import resource

if TYPE_CHECKING:
    from simat_gui.core.profiling.simca import Simca

_STEREO = re.compile(r"(?i)^(?:(?:dl|d|l|n|\([+-]+\))-)+")


def train_classes(library: Sequence[Compound], table: Path | None, report: Report) -> "Simca":
    """Train on the records that a class table names; with no table, on those of the paper's Table 1."""
    from simat_gui.core.profiling.simca import train  # scipy is slow to import

    def key(text: str) -> str:
        return name_key(_STEREO.sub("", text))

    exact = {label: c for c in reversed(library) for label in (c.name, c.accession) if label}
    loose = {
        key(label): c for c in reversed(library) for label in (*c.synonyms, c.cas, c.name) if label
    }
    members, missing = {}, []
    for labels, name in read_classes(table or resource("simca_classes.csv"), report.notes):
        found = [exact.get(label) for label in labels] + [loose.get(key(label)) for label in labels]
        if record := next(filter(None, found), None):
            members[id(record)] = record.spectrum, name
        else:
            missing.append(labels[0])
    if missing:
        report.warn(
            f"{counted(len(missing), 'training compound')} not in the library: {listed(missing)}."
        )
    try:
        return train(
            [spectrum for spectrum, _ in members.values()], [name for _, name in members.values()]
        )
    except InputError as error:
        raise InputError(table or "The library", error.cause) from error
