"""Array steps that treat each run's row on its own, so that a batch needs no loop over its runs."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from simat_gui.core.model.arrays import Bools, Floats, Ints

Columns = TypeVar("Columns", bound=Any)  # a dataclass of arrays, each with one row a run
Element = TypeVar("Element", bound=np.generic)


def first_true(mask: Bools, default: Ints | int) -> Ints:
    first = mask.argmax(axis=1)
    return np.where(at(mask, first), first, default)


def last_true(mask: Bools, default: Ints | int) -> Ints:
    last = mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1)
    return np.where(at(mask, last), last, default)


def at(values: NDArray[Element], scan: Ints) -> NDArray[Element]:
    """`values[run, ..., scan[run]]`"""
    return values[np.arange(len(scan)), ..., scan]


def gather(values: NDArray[Element], scans: Ints) -> NDArray[Element]:
    """`values[run, ..., scans[run, place]]`"""
    starts = np.arange(0, values.size, values.shape[-1]).reshape(*values.shape[:-1], 1)
    return values.ravel().take(starts + (scans if values.ndim == 2 else scans[:, None]))


def spanning(first: Ints, last: Ints) -> Ints:
    """[run, place]: the scans from first to last. Shorter rows repeat their last."""
    return np.minimum(first[:, None] + np.arange((last - first).max() + 1), last[:, None])


def before(time_s: Floats, limit_s: Floats) -> Ints:
    """How many of each run's scans come before its limit."""
    return first_true(time_s >= limit_s[:, None], time_s.shape[1])


def interpolate(time_s: Floats, signal: Floats, at_s: Floats) -> Floats:
    """`signal[run, ion, scan]` at `at_s[run, place]`: straight across NaN, level beyond the ends.

    An ion that has no value at all gives zeros.
    """
    known = np.isfinite(signal)
    first, last = known.argmax(axis=2), signal.shape[2] - 1 - known[..., ::-1].argmax(axis=2)
    count = np.count_nonzero(known, axis=2)
    scan = np.arange(signal.shape[2], dtype=float)
    place = np.array([np.interp(at, times, scan) for at, times in zip(at_s, time_s, strict=True)])
    left = place.astype(np.intp)
    starts = np.arange(0, signal.size, signal.shape[2]).reshape(*first.shape, 1)
    a, b = (
        signal.ravel().take((left[:, None] + step).clip(first[..., None], last[..., None]) + starts)
        for step in (0, 1)
    )
    values: Floats = a + (b - a) * (place - left).astype(signal.dtype)[:, None]
    values[count == 0] = 0
    for run, ion in np.argwhere((count > 0) & (count <= last - first)).tolist():  # with gaps
        own = known[run, ion]
        values[run, ion] = np.interp(at_s[run], time_s[run, own], signal[run, ion, own])
    return values


def take(columns: Columns, runs: Ints | Bools | slice) -> Columns:
    return _each_column(lambda values: values[runs], columns)


def choose(mask: Bools, where_true: Columns, elsewhere: Columns) -> Columns:
    def chosen(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
        return np.where(mask.reshape(-1, *[1] * (a.ndim - 1)), a, b)

    return _each_column(chosen, where_true, elsewhere)


def in_blocks(work: Callable[[Ints], Columns], runs: Ints, most: int) -> Columns:
    """Work on a few runs at a time, so that the arrays stay in the processor's cache."""
    if len(runs) <= most:
        return work(runs)
    parts = map(work, np.array_split(runs, -(-len(runs) // most)))
    return _each_column(lambda *values: np.concatenate(values), *parts)


def _each_column(work: Callable[..., NDArray[Any]], *tables: Columns) -> Columns:
    def column(name: str) -> Any:
        values = [getattr(table, name) for table in tables]
        return work(*values) if isinstance(values[0], np.ndarray) else _each_column(work, *values)

    return replace(tables[0], **{field.name: column(field.name) for field in fields(tables[0])})
