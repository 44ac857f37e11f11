"""Array types, and what several packages need of arrays."""

from dataclasses import fields
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def vertex_offset(left: Floats, top: Floats, right: Floats) -> Floats:
    """Where the parabola through three even steps peaks, in steps from the middle one."""
    return np.asarray(0.5 * (left - right) / np.minimum(left - 2 * top + right, -1e-12))


def with_none(values: Floats) -> Any:
    """A list, with None for NaN."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def known_median(values: Floats, axis: int | None = None) -> Floats:
    """Of the values that are known; NaN if none is."""
    rows = np.sort(values.ravel() if axis is None else np.moveaxis(values, axis, -1), axis=-1)
    known = np.isfinite(rows).sum(axis=-1, keepdims=True)
    low, high = (
        np.take_along_axis(rows, at.clip(0), axis=-1)[..., 0]
        for at in ((known - 1) // 2, known // 2)
    )
    return np.asarray((low + high) / 2)


class ArrayValue:
    """Base of `@dataclass(frozen=True, eq=False)` classes: read-only arrays, equal by content."""

    __slots__ = ()
    __match_args__: ClassVar[tuple[str, ...]]  # the fields' names

    def __post_init__(self) -> None:
        for name in self.__match_args__:
            if isinstance(value := getattr(self, name), np.ndarray):
                value.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if type(self) is not type(other):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))  # type: ignore[arg-type]
        return all(
            np.array_equal(a, b, equal_nan=True) if isinstance(a, np.ndarray) else a == b
            for a, b in pairs
        )
