"""An export records the files that it writes, so that the next one can clear away what is outdated."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from simat_gui.core.formats.files import read_bytes
from simat_gui.core.formats.writing import Drafts, all_or_nothing, behind_link, discard, write_bytes
from simat_gui.core.support.messages import InputError, Report, listed

RECORD_NAME = ".simat-export.json"
_MOST_RECORD_BYTES = 64 << 20


class _Written(msgspec.Struct):
    subject: str  # such as "results"; an export touches only the files of its own subject
    made_from: str  # a fingerprint
    sha256: str


@contextmanager
def recorded(
    folder: Path, subject: str, made_from: str, report: Report, patterns: Sequence[str] = ()
) -> Iterator[None]:
    """Write the files of one export all together, and record them in the folder.

    An earlier file of this subject that was made from something else is removed. If someone has
    changed it, a warning names it instead, as it does any unrecorded file that fits the `patterns`.
    """
    with all_or_nothing() as drafts:
        before = dict(drafts)
        yield
        record = _read(folder, drafts)
        written = {
            path.relative_to(folder).as_posix(): _Written(subject, made_from, _checksum(draft))
            for path, draft in drafts.items()
            if draft and draft != before.get(path) and path.is_relative_to(folder)
            if path.name != RECORD_NAME
        }
        doubtful = _unrecorded(folder, patterns, record, drafts)
        for name, known in list(record.items()):
            if known.subject == subject and known.made_from != made_from and name not in written:
                path = folder / name
                if path.is_symlink() or (path.exists() and _checksum(path) != known.sha256):
                    doubtful.append(name)
                else:
                    discard(path)
                    del record[name]
        if doubtful:
            report.warn(
                f"{folder}: these files are not from this export, and may be out of date. They are"
                f" left alone, as they may hold someone's work: {listed(doubtful, 20)}."
            )
        if written or (folder / RECORD_NAME).exists():
            write_bytes(folder / RECORD_NAME, msgspec.json.encode(record | written))


def _checksum(path: Path) -> str:
    """Empty for a file that cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def _read(folder: Path, drafts: Drafts) -> dict[str, _Written]:
    """The folder's record. A damaged one is ignored, and so is an entry outside the folder."""
    path = behind_link(folder / RECORD_NAME)
    try:
        text = read_bytes(drafts.get(path) or path, _MOST_RECORD_BYTES)
        record = msgspec.json.decode(text, type=dict[str, _Written])
        top = folder.resolve()
        return {
            n: one for n, one in record.items() if (folder / n).parent.resolve().is_relative_to(top)
        }
    except (InputError, OSError, ValueError, msgspec.DecodeError):
        return {}


def _unrecorded(
    folder: Path, patterns: Sequence[str], record: dict[str, _Written], drafts: Drafts
) -> list[str]:
    paths = (path for pattern in patterns for path in sorted(folder.glob(pattern)))
    names = (p.relative_to(folder).as_posix() for p in paths if behind_link(p) not in drafts)
    return [name for name in names if name not in record]
