"""Carry a target's or a run's new name, or its removal, to every field that names it."""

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
_GONE = object()  # stands for a value that belonged to something that is removed


def identity(target: Target) -> str:
    """What a target is known by for good: the name that it was added under."""
    return target.uid or target.name


def with_new_names(project: Project, subject: Subject, names: NewNames) -> Project:
    """Everything that refers to these targets or runs follows. Their own lists do not change."""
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
    """What carries new names into a value of this type; None if it can hold no such name."""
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
    def change(value: Any, names: NewNames) -> Any:
        new = None if value is None else inner(value, names)
        return None if new is _GONE else new

    return change


def _list_change(inner: _Change) -> _Change:
    def change(items: tuple[Any, ...], names: NewNames) -> Any:
        new = tuple(one for item in items if (one := inner(item, names)) is not _GONE)
        is_same = len(new) == len(items) and all(a is b for a, b in zip(new, items, strict=True))
        return items if is_same else new

    return change


def _pair_change(changes: list[_Change | None]) -> _Change:
    def change(parts: tuple[Any, ...], names: NewNames) -> Any:
        new = tuple(
            own(part, names) if own else part for own, part in zip(changes, parts, strict=True)
        )
        if any(part is _GONE for part in new):
            return _GONE
        return parts if all(a is b for a, b in zip(new, parts, strict=True)) else new

    return change


def _record_change(kind: type, subject: Subject, replace: Callable[..., Any]) -> _Change | None:
    changes: dict[str, _Change] = {}
    for field, hint in get_type_hints(kind, include_extras=True).items():
        if hint is str and field == subject:
            changes[field] = _name_change(Naming(subject, belongs=True))
        elif own := _change_of(hint, subject):
            changes[field] = own

    def change(record: Any, names: NewNames) -> Any:
        changed = {}
        for field, own in changes.items():
            old = getattr(record, field)
            if (new := own(old, names)) is _GONE:
                return _GONE
            if new is not old:
                changed[field] = new
        return replace(record, **changed) if changed else record

    return change if changes else None
