"""A trained SIMCA model as a file. It is JSON, and holds names and numbers only."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from simat_gui.core.formats.files import MAX_TABLE_BYTES, read_bytes
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.support.messages import InputError

if TYPE_CHECKING:
    from simat_gui.core.profiling.simca import Simca

MODEL_FILE_NAME = "simca_model.json"
_FORMAT, _VERSION = "SIMAT GUI SIMCA model", 1
_MOST_BYTES = 5 * MAX_TABLE_BYTES

_Share = Annotated[float, Meta(ge=0, le=1)]
_Positive = Annotated[float, Meta(gt=0)]


class _Heading(Struct):
    format: str
    version: int


class _Member(Struct):
    class_name: str
    scaled_spectrum: dict[int, _Share]  # by m/z
    p_values_when_left_out: list[_Share]  # by class


class _ModelFile(_Heading):
    power: Annotated[float, Meta(gt=0, le=1)]
    components: Annotated[int, Meta(ge=1)]
    least_p_value: Annotated[float, Meta(gt=0, le=1)]
    degrees_of_freedom: _Positive
    variance_by_class: dict[str, _Positive]
    members: list[_Member]


def save_model(path: Path, model: "Simca") -> None:
    from simat_gui.core.profiling.simca import MASSES  # scipy is slow to import

    members = []
    for label, point, p_values in zip(model.labels, model.points, model.left_out, strict=True):
        spectrum = dict(zip(MASSES[point > 0].tolist(), point[point > 0].tolist(), strict=True))
        members.append(_Member(model.classes[label], spectrum, p_values.tolist()))
    variances = dict(zip(model.classes, model.variances.tolist(), strict=True))
    stored = _ModelFile(
        format=_FORMAT,
        version=_VERSION,
        power=model.power,
        components=model.components,
        least_p_value=model.limit,
        degrees_of_freedom=model.freedom,
        variance_by_class=variances,
        members=members,
    )
    write_bytes(path, msgspec.json.encode(stored))


def load_model(path: Path) -> "Simca":
    from simat_gui.core.profiling.simca import MASSES, Simca  # scipy is slow to import

    stored = _decoded(path)
    _require_whole(path, stored)
    classes, members = tuple(stored.variance_by_class), stored.members
    points = [[one.scaled_spectrum.get(mz, 0.0) for mz in MASSES.tolist()] for one in members]
    return Simca(
        classes,
        stored.power,
        stored.components,
        stored.least_p_value,
        np.array(points),
        np.array([classes.index(member.class_name) for member in members]),
        np.array(list(stored.variance_by_class.values())),
        stored.degrees_of_freedom,
        np.array([member.p_values_when_left_out for member in members]),
    )


def _decoded(path: Path) -> _ModelFile:
    text = read_bytes(path, _MOST_BYTES)
    try:
        heading = msgspec.json.decode(text, type=_Heading)
    except (ValueError, RecursionError):
        heading = None
    if heading is None or heading.format != _FORMAT:
        raise InputError(
            path, f"is not a whole SIMCA model, such as a training's {MODEL_FILE_NAME}"
        )
    if heading.version > _VERSION:
        raise InputError(path, "is from a newer version of the program")
    try:
        return msgspec.json.decode(text, type=_ModelFile)
    except ValueError as error:
        raise InputError(path, f"is damaged: {error}") from error


def _require_whole(path: Path, stored: _ModelFile) -> None:
    from simat_gui.core.profiling.simca import FEWEST_MEMBERS, MASSES  # scipy is slow to import

    classes, masses = stored.variance_by_class.keys(), set(MASSES.tolist())
    for number, member in enumerate(stored.members, 1):
        if member.class_name not in classes or len(member.p_values_when_left_out) != len(classes):
            raise InputError(path, "it does not fit the model's classes", f"member {number}")
        if not member.scaled_spectrum.keys() <= masses:
            cause = f"it has an m/z outside {MASSES[0]} to {MASSES[-1]}"
            raise InputError(path, cause, f"member {number}")
    sizes = Counter(member.class_name for member in stored.members)
    if len(classes) < 2 or min(sizes[name] for name in classes) < FEWEST_MEMBERS:
        raise InputError(path, f"a model needs two classes of {FEWEST_MEMBERS} members or more")
