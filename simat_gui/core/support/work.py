"""Run one function on many inputs, in worker processes if there are any, and report progress."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from simat_gui.core.support.messages import Progress, no_progress

T = TypeVar("T")


@dataclass(frozen=True)
class Workforce:
    """Without an executor, the tasks run one by one on the caller's thread."""

    executor: Executor | None = None
    progress: Progress = no_progress

    def each(
        self,
        what: str,
        task: Callable[..., T],
        first: Sequence[Any],
        *more: Iterable[Any],
        together: int = 1,
    ) -> Iterator[T]:
        """Like `map(task, first, *more)`, with progress reported under the title `what`.

        `together` is the number of tasks that a worker is sent at a time. A single task always runs
        on the caller's thread.
        """
        self.progress(0, len(first), what)
        spread: Callable[..., Iterator[T]] = map
        if self.executor and len(first) > 1:
            spread = partial(self.executor.map, chunksize=together)
        for done, result in enumerate(spread(task, first, *more), 1):
            self.progress(done, len(first), what)
            yield result

    def progress_within(self, tasks: int) -> Progress:
        """The progress callback for use inside a task. It is silent if there are several tasks."""
        return self.progress if tasks == 1 else no_progress


def in_portions(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
