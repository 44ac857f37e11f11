"""Results that are used again for as long as their inputs stay the same."""

from collections.abc import Callable, Hashable, Sequence
from functools import wraps
from operator import is_
from typing import Any, TypeVar, TypeVarTuple

T = TypeVar("T")
V = TypeVar("V")
Inputs = TypeVarTuple("Inputs")


def same_objects(a: Sequence[object], b: Sequence[object]) -> bool:
    return len(a) == len(b) and all(map(is_, a, b))


class Memo:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[object, Any]] = {}

    def call(self, key: Hashable, function: Callable[[*Inputs], T], *inputs: *Inputs) -> T:
        """`function(*inputs)`, unless the last call under this key had equal inputs.

        The function is given nothing else, so no input can be forgotten.
        """
        known = self._known.get((function, key))
        value: T = known[1] if known and known[0] == inputs else function(*inputs)
        self._known[function, key] = inputs, value
        return value

    def forget(self) -> None:
        self._known = {}


def once_for_each(function: Callable[[V], T]) -> Callable[[V], T]:
    """Keep a function's result with its argument, which must be a frozen dataclass."""

    @wraps(function)
    def remembering(value: V) -> T:
        kept = vars(value)
        if function.__qualname__ not in kept:
            kept[function.__qualname__] = function(value)
        result: T = kept[function.__qualname__]
        return result

    return remembering
