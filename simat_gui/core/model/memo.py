"""Results that are used again for as long as their inputs are the very same objects."""

from collections.abc import Callable, Hashable, Sequence
from operator import is_
from typing import Any, TypeVar

T = TypeVar("T")


def same_objects(a: Sequence[object], b: Sequence[object]) -> bool:
    return len(a) == len(b) and all(map(is_, a, b))


class Memo:
    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[Sequence[object], Any]] = {}

    def of(self, key: Hashable, inputs: Sequence[object], work: Callable[[], T]) -> T:
        """`inputs` must name all that `work` reads."""
        known = self._known.get(key)
        if known is None or not same_objects(known[0], inputs):
            known = self._known[key] = inputs, work()
        value: T = known[1]
        return value

    def forget(self) -> None:
        self._known = {}
