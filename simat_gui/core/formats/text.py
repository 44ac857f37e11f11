"""From bytes to text, however it was saved."""

import codecs
import re
import zlib
from contextlib import suppress
from pathlib import Path
from unicodedata import normalize

from simat_gui.core.formats.files import GZIP_SIGNATURE, read_start
from simat_gui.core.support.messages import InputError, Note, located

_SAMPLED_BYTES = 20_000
_CONTROLS = bytes(set(range(1, 32)) - set(b"\t\n\v\f\r\x1a"))
_MOST_CONTROLS, _MOSTLY_HANGUL = 0.02, 0.75
# A common Korean syllable: no doubled first consonant, and one of the usual last ones.
_PLAIN_SYLLABLE = re.compile(
    "(?![\u1101\u1104\u1108\u110a\u110d])[\u1100-\u1112].[\u11a8\u11ab\u11af\u11b7\u11b8\u11ba\u11bc]?"
)
_OTHER_KINDS = {b"%PDF": "a PDF document", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture"}


def start_text(path: Path) -> str:
    return as_text(read_start(path))


def as_text(start: bytes) -> str:
    """The first bytes of a file as text, unpacked if need be; good enough to tell its kind."""
    if start.startswith(GZIP_SIGNATURE):
        try:
            start = zlib.decompressobj(wbits=31).decompress(start[:8192], 8192)
        except zlib.error:
            return ""
    text = start[:8192].decode(marked_encoding(start) or "utf-8-sig", errors="ignore")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte order mark or the pattern of zero bytes shows it."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:200]
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) * 0.4 and 0 not in start[low::2]:
            return encoding
    return None


def decode_text(data: bytes, path: Path, notes: list[Note], encoding: str | None = None) -> str:
    """Text with plain line ends. An encoding that has to be assumed is noted."""
    encoding = encoding or marked_encoding(data)
    if encoding is None:
        data = _without_stray_zeros(data, path, notes)
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(path, f"is damaged {encoding} text", f"byte {error.start}") from error
        page, words = _code_page(data)
        text = data.decode(page, errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"not UTF-8, so read as {words}; check names with special letters"
        notes.append(Note(located(path, cause, f"line {line}")))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\u00a0", " ").replace("\ufeff", "").replace("\x1a", "").rstrip("\0")


def _without_stray_zeros(data: bytes, path: Path, notes: list[Note]) -> bytes:
    """The text without NUL bytes. A binary file raises `InputError`."""
    start = data[:_SAMPLED_BYTES]
    for signature, kind in _OTHER_KINDS.items():
        if start.startswith(signature):
            raise InputError(path, f"is {kind}, not a table or a library")
    if len(start.translate(None, _CONTROLS)) < (1 - _MOST_CONTROLS) * len(start):
        raise InputError(path, "is not a text file")
    data = data.rstrip(b"\0")
    if (at := data.find(b"\0")) < 0:
        return data
    line = data.count(b"\n", 0, at) + 1
    cause = "NUL bytes were passed over; if the file is damaged, something is missing there"
    notes.append(Note(located(path, cause, f"line {line}")))
    return data.replace(b"\0", b"")


def _is_korean(data: bytes) -> bool:
    """Korean bytes are valid Chinese too, but Chinese read as Korean gives unusual syllables."""
    with suppress(UnicodeDecodeError):
        letters = [letter for letter in data.decode("euc-kr") if not letter.isascii()]
        plain = sum(bool(_PLAIN_SYLLABLE.fullmatch(normalize("NFD", one))) for one in letters)
        return plain >= _MOSTLY_HANGUL * len(letters)
    return False


def _code_page(data: bytes) -> tuple[str, str]:
    """Guess the encoding of text that is not UTF-8, and give its name in words.

    Western text has its accents one at a time; whole words of high bytes are another script.
    """
    sample = data[: 1 << 20].decode("utf-8", errors="replace")
    if len(re.findall("[\u00a0-\u024f]", sample)) > 2 * sample.count("\ufffd"):
        return "utf-8", "UTF-8 with its bad bytes marked"
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes

        foreign = (line for line in data[: 1 << 20].splitlines() if not line.isascii())
        lines = b"\n".join(foreign)[:_SAMPLED_BYTES]
        if _is_korean(lines):
            return "cp949", "Korean (code page 949)"
        if best := from_bytes(lines, cp_isolation=["cp1251", "gbk", "cp932"]).best():
            return best.encoding, f"code page {best.encoding}"
    return "cp1252", "Western European (Windows-1252)"
