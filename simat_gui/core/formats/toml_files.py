"""Read a small TOML file that a user may have edited."""

import re
import tomllib
from pathlib import Path
from typing import Any

from simat_gui.core.formats.files import read_bytes
from simat_gui.core.formats.text import decode_text
from simat_gui.core.support.messages import InputError, Note

_MOST_BYTES = 2 << 20  # a limit for each check of a thousand targets takes less
# The parser's memory grows with the square of a dotted key's length. Ours have three parts at most.
_MOST_KEY_PARTS = 20
_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(
    rf"(?:^|[{{,\[])[ \t]*+(?:{_PART}[ \t]*+\.[ \t]*+){{{_MOST_KEY_PARTS}}}", re.M
)


def read_toml(path: Path, notes: list[Note]) -> dict[str, Any]:
    text = decode_text(read_bytes(path, _MOST_BYTES), path, notes)
    if long_key := _LONG_KEY.search(text):
        line = text.count("\n", 0, long_key.end()) + 1
        raise InputError(path, f"a key has over {_MOST_KEY_PARTS} parts, the limit", f"line {line}")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(path, str(error)) from error
