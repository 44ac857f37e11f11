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

# For each file, the temporary draft that will replace it; None if the file is to be removed.
Drafts = dict[Path, Path | None]

_DRAFTS = "." + "[0-9a-f]" * 12 + ".part"
_ABANDONED_S = 600  # a draft this old was left by a process that was killed
# For retries: virus scanners and synced folders lock a new file briefly.
_WAITS_S = 0.05, 0.1, 0.2, 0.4, 0.8
_waiting: ContextVar[Drafts | None] = ContextVar("waiting", default=None)


@contextmanager
def all_or_nothing() -> Iterator[Drafts]:
    """Files written in this block replace the old ones only at its end, or not at all."""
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
    """Replace the files.

    If one cannot be replaced, as when Excel has it open, restore the others.
    """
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
    """A backup of the file, from which it can be restored; None if there is no such file."""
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
    """Replace the file with `new`, or remove it if that is None. Retry while it is locked."""
    for wait_s in (*_WAITS_S, None):
        try:
            if new is None:
                path.unlink(missing_ok=True)
            else:
                new.replace(path)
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
    """The file that a symbolic link points to; any other path as it is."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that replaces `path` once it is complete. Symbolic links are followed."""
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
    """Remove a file, unless it is written again in the same `all_or_nothing` block."""
    with all_or_nothing() as drafts:
        if path.is_file() and not path.is_symlink():
            drafts.setdefault(path, None)
