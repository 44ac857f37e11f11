"""Array types, and small array functions that several packages use."""

from dataclasses import fields
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def vertex_offset(left: Floats, top: Floats, right: Floats) -> Floats:
    """The apex of the parabola through three evenly spaced points, in steps from the middle one."""
    return np.asarray(0.5 * (left - right) / np.minimum(left - 2 * top + right, -1e-12))


def with_none(values: Floats) -> Any:
    """The array as a list, with None in place of NaN."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def known_median(values: Floats, axis: int | None = None) -> Floats:
    """The median that leaves out NaN; NaN if nothing is left. Unlike numpy's, it does not warn."""
    rows = np.sort(values.ravel() if axis is None else np.moveaxis(values, axis, -1), axis=-1)
    count = np.isfinite(rows).sum(axis=-1, keepdims=True)  # sorting has put the NaNs last
    low = np.take_along_axis(rows, ((count - 1) // 2).clip(0), axis=-1)[..., 0]
    high = np.take_along_axis(rows, count // 2, axis=-1)[..., 0]
    return np.asarray((low + high) / 2)


class ArrayValue:
    """Base of frozen dataclasses that hold arrays.

    It makes the arrays read-only, and compares them by content. Declare a subclass with
    `@dataclass(frozen=True, eq=False)`.
    """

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
