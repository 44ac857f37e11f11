"""The flags that say how to read a file whose columns or units are unclear."""

import argparse
import codecs
from dataclasses import replace
from typing import Any

from simat_gui.core.formats.hints import NO_HINTS, FileKind, Hints, UnclearError

_HELP = (
    "Each takes KEY=VALUE and may be repeated: a meaning and its column's header or position"
    " (name=Compound, rt=2, ignore=3), time-unit=s or min, header-row=N (0 for none), encoding=NAME,"
    " sheet=NAME."
)


def _with(hints: Hints, key: str, value: str) -> Hints:
    """The hints with one KEY=VALUE added. Raises ValueError or LookupError if it is not valid."""
    if key == "time-unit" and value in ("s", "min"):
        return replace(hints, time_unit="s" if value == "s" else "min")
    if key == "header-row" and value.isdecimal():
        return replace(hints, header_row=int(value))
    if key == "encoding":
        # Raises unless it is a text encoding.
        b"x".decode(codecs.lookup(value).name, errors="ignore")
        return replace(hints, encoding=value)
    if key == "sheet" and value:
        return replace(hints, sheet=value)
    if not value or key in ("time-unit", "header-row"):
        raise ValueError
    return replace(hints, columns={**hints.columns, key: [*hints.columns.get(key, ()), value]})


class _AddHint(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, text: Any, option: str | None = None) -> None:
        key, _, value = text.partition("=")
        try:
            setattr(namespace, self.dest, _with(getattr(namespace, self.dest), key.lower(), value))
        except (ValueError, LookupError) as error:
            raise argparse.ArgumentError(self, f"'{text}' is not understood. {_HELP}") from error


def add_map_flags(parser: argparse.ArgumentParser, *kinds: FileKind) -> None:
    group = parser.add_argument_group("files whose columns or units are unclear", _HELP)
    for kind in kinds:
        group.add_argument(f"--{kind}-map", action=_AddHint, default=NO_HINTS, metavar="KEY=VALUE")


def advice_on(error: UnclearError) -> str:
    flag = f"--{error.kind}-map"
    if not error.preview.meanings:
        return f"say which with {flag} time-unit=min or {flag} time-unit=s"
    return (
        f"say which is which with {flag} MEANING=COLUMN, where MEANING is one of"
        f" {', '.join(error.preview.meanings)}; add {flag} header-row=0 if there is no header"
    )
