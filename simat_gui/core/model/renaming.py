"""Apply the renaming or removal of targets or runs to every field that names them.

The fields are found from their type annotations (see `names.py`). For each type, `_change_of`
builds a function that takes a value of that type and returns it with the new names.
"""

import dataclasses
from collections.abc import Callable, Mapping
from functools import cache
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import msgspec

from simat_gui.core.model.method.target import Target
from simat_gui.core.model.names import Naming, Subject
from simat_gui.core.model.project import Project

NewNames = Mapping[str, str | None]  # by the old name; None means that it is removed
_Change = Callable[[Any, NewNames], Any]
_GONE = object()  # returned in place of a value whose target or run was removed


def identity(target: Target) -> str:
    """A target's lasting identity: the name that it was first added under."""
    return target.uid or target.name


def with_new_names(project: Project, subject: Subject, names: NewNames) -> Project:
    """Update every reference to these targets or runs.

    The caller updates the list of targets or runs itself.
    """
    method, batch = (_changed(part, subject, names) for part in (project.method, project.batch))
    if batch.results is not None and not batch.results.peaks:
        batch = dataclasses.replace(batch, results=None)
    return dataclasses.replace(project, method=method, batch=batch)


def _changed(value: Any, subject: Subject, names: NewNames) -> Any:
    kind: Any = type(value)
    change = _change_of(kind, subject)
    return change(value, names) if change else value


@cache
def _change_of(kind: Any, subject: Subject) -> _Change | None:
    """The function that renames within a value of this type; None if the type holds no such name."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        naming = next((one for one in arguments[1:] if isinstance(one, Naming)), None)
        return _name_change(naming) if naming and naming.subject == subject else None
    if origin in (Union, UnionType):
        inner = next(filter(None, (_change_of(one, subject) for one in arguments)), None)
        return _optional_change(inner) if inner else None
    if origin is tuple and arguments[-1] is Ellipsis:
        inner = _change_of(arguments[0], subject)
        return _list_change(inner) if inner else None
    if origin is tuple:
        changes = [_change_of(one, subject) for one in arguments]
        return _pair_change(changes) if any(changes) else None
    if origin is None and isinstance(kind, type):
        if issubclass(kind, msgspec.Struct):
            return _record_change(kind, subject, msgspec.structs.replace)
        if dataclasses.is_dataclass(kind):
            return _record_change(kind, subject, dataclasses.replace)
    return None


def _name_change(naming: Naming) -> _Change:
    def change(name: str, names: NewNames) -> Any:
        if (new := names.get(name, name)) is not None:
            return new
        return _GONE if naming.belongs else name

    return change


def _optional_change(inner: _Change) -> _Change:
    """For `X | None`: a removed value becomes None."""

    def change(value: Any, names: NewNames) -> Any:
        new = None if value is None else inner(value, names)
        return None if new is _GONE else new

    return change


def _list_change(inner: _Change) -> _Change:
    """For `tuple[X, ...]`: removed items are dropped."""

    def change(items: tuple[Any, ...], names: NewNames) -> Any:
        new = tuple(one for item in items if (one := inner(item, names)) is not _GONE)
        is_same = len(new) == len(items) and all(a is b for a, b in zip(new, items, strict=True))
        return items if is_same else new

    return change


def _pair_change(changes: list[_Change | None]) -> _Change:
    """For a tuple of fixed length: if one part is removed, the whole tuple is."""

    def change(parts: tuple[Any, ...], names: NewNames) -> Any:
        new = tuple(
            change_part(part, names) if change_part else part
            for change_part, part in zip(changes, parts, strict=True)
        )
        if any(part is _GONE for part in new):
            return _GONE
        return parts if all(a is b for a, b in zip(new, parts, strict=True)) else new

    return change


def _record_change(kind: type, subject: Subject, replace: Callable[..., Any]) -> _Change | None:
    """For a dataclass or a struct: if one field is removed, the whole record is."""
    changes: dict[str, _Change] = {}
    for field, hint in get_type_hints(kind, include_extras=True).items():
        if hint is str and field == subject:
            changes[field] = _name_change(Naming(subject, belongs=True))
        elif change_field := _change_of(hint, subject):
            changes[field] = change_field

    def change(record: Any, names: NewNames) -> Any:
        changed = {}
        for field, change_field in changes.items():
            old = getattr(record, field)
            if (new := change_field(old, names)) is _GONE:
                return _GONE
            if new is not old:
                changed[field] = new
        return replace(record, **changed) if changed else record

    return change if changes else None
