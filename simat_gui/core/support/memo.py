"""Caches that reuse a result for as long as its inputs stay the same."""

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
    """Remembers the last result of each function under each key."""

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[object, Any]] = {}

    def call(self, key: Hashable, function: Callable[[*Inputs], T], *inputs: *Inputs) -> T:
        """Return `function(*inputs)`, or the last result under this key if it had equal inputs.

        The function is given nothing but these inputs, so the comparison cannot overlook one.
        """
        last = self._known.get((function, key))
        result: T = last[1] if last and last[0] == inputs else function(*inputs)
        self._known[function, key] = inputs, result
        return result

    def forget(self) -> None:
        self._known = {}


def once_for_each(function: Callable[[V], T]) -> Callable[[V], T]:
    """Decorator that caches a function's result on its one argument, a frozen dataclass."""

    @wraps(function)
    def remembering(value: V) -> T:
        kept = vars(value)
        if function.__qualname__ not in kept:
            kept[function.__qualname__] = function(value)
        result: T = kept[function.__qualname__]
        return result

    return remembering
