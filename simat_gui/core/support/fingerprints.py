"""A fingerprint is a hash of a value, which changes whenever the value changes.

It is computed from every field, so nobody has to remember to add a new one. A field that holds its
default is left out, so a new field does not change the fingerprints in saved files. For the same
reason, a fingerprint does not notice a changed default: that change needs a migration.
"""

import dataclasses
import hashlib
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import msgspec
import numpy as np

_NO_DEFAULT = object()


def fingerprint(*values: object) -> str:
    return hashlib.sha256(msgspec.json.encode(_plain(values), order="sorted")).hexdigest()


def without(value: object, left_out: Collection[str]) -> dict[str, object]:
    """The fields of a value by name, except those in `left_out` and those that hold their default."""
    kind: Any = type(value)
    return {
        name: field
        for name, default in _defaults(kind).items()
        if name not in left_out and not _is_default(field := getattr(value, name), default)
    }


def _is_default(field: object, default: object) -> bool:
    return default is not _NO_DEFAULT and not isinstance(field, np.ndarray) and field == default


@cache
def _defaults(kind: Any) -> dict[str, object]:
    """Each field's default, by name. Dataclass fields with `compare=False` are left out."""
    if issubclass(kind, msgspec.Struct):
        return {
            field.name: _NO_DEFAULT if field.default is msgspec.NODEFAULT else field.default
            for field in msgspec.structs.fields(kind)
        }
    return {field.name: _default(field) for field in dataclasses.fields(kind) if field.compare}


def _default(field: "dataclasses.Field[object]") -> object:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    return _NO_DEFAULT if field.default is dataclasses.MISSING else field.default


def _plain(value: Any) -> object:
    """The value as lists, dicts, numbers and text, which can be written as JSON."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, int | float | np.number):
        return float(value)  # saving a project can turn 5 into 5.0
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    return _plain(without(value, ()))
