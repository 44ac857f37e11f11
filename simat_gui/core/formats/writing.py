"""Writing files completely or not at all, and several of them together or not at all."""

import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from simat_gui.core.support.messages import InputError

# Each file's draft; None if it is to go.
Drafts = dict[Path, Path | None]

_DRAFTS = "." + "[0-9a-f]" * 12 + ".part"
_ABANDONED_S = 600  # no draft waits this long, unless its process was killed
_WAITS_S = 0.05, 0.1, 0.2, 0.4, 0.8  # virus scanners and synced folders hold a new file briefly
_waiting: ContextVar[Drafts | None] = ContextVar("waiting", default=None)


@contextmanager
def all_or_nothing() -> Iterator[Drafts]:
    """Files written inside take their places only at the end, so old and new are never mixed."""
    if (drafts := _waiting.get()) is not None:
        yield drafts
        return
    drafts = {}
    token = _waiting.set(drafts)
    try:
        yield drafts
        _put_in_place(drafts)
    finally:
        _waiting.reset(token)
        _remove(*drafts.values())


def _put_in_place(drafts: Drafts) -> None:
    """If one file refuses, as when Excel has it open, the others get their old content back."""
    spares: Drafts = {}
    done = []
    try:
        for path, draft in drafts.items():
            with _writing(path):
                spares[path] = _spare_of(path) if len(drafts) > 1 else None
                _swap(path, draft)
            done.append(path)
    except BaseException:
        for path in done:
            with suppress(OSError):
                _swap(path, spares[path])
        raise
    finally:
        _remove(*spares.values())
    for folder in {path.parent for path in drafts}:
        with suppress(OSError):
            limit = time.time() - _ABANDONED_S
            _remove(*(old for old in folder.glob(_DRAFTS) if old.stat().st_ctime < limit))


def _spare_of(path: Path) -> Path | None:
    if not path.is_file():
        return None
    spare = _draft_beside(path)
    if os.name != "nt":  # there, a link to a file that is open cannot be removed again
        with suppress(OSError):  # not every file system has links
            spare.hardlink_to(path)
            return spare
    shutil.copy2(path, spare)
    return spare


def _swap(path: Path, new: Path | None) -> None:
    for wait_s in (*_WAITS_S, None):
        try:
            new.replace(path) if new else path.unlink(missing_ok=True)
        except PermissionError:
            if wait_s is None:
                raise
            time.sleep(wait_s)
        else:
            return


def _draft_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.part")


def _remove(*paths: Path | None) -> None:
    for path in filter(None, paths):
        with suppress(OSError):
            path.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        raise InputError(path, f"cannot be written: {error.strerror}{hint}") from error


def behind_link(path: Path) -> Path:
    return Path(os.path.realpath(path)) if path.is_symlink() else path


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """What was there stays until the new file is whole. A link is written through."""
    with all_or_nothing() as drafts, _writing(path):
        path = behind_link(path)
        if path.is_file() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
            raise InputError(path, "is read-only; save under another name")
        _remove(drafts.get(path))
        draft = drafts[path] = _draft_beside(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def discard(path: Path) -> None:
    """Remove a file, unless it is written anew along with the others."""
    with all_or_nothing() as drafts:
        if path.is_file() and not path.is_symlink():
            drafts.setdefault(path, None)
