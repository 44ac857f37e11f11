"""Instrument profiles: small TOML files that users can copy and edit."""

from dataclasses import asdict, fields
from pathlib import Path

import msgspec

from simat_gui.core.formats.toml_files import read_toml
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.method.settings import Instrument
from simat_gui.core.support.messages import InputError, Note


def read_instrument(path: Path, notes: list[Note]) -> Instrument:
    values = read_toml(path, notes)
    try:
        known = [field.name for field in fields(Instrument)]
        if unknown := sorted(values.keys() - known):
            raise ValueError(f"'{unknown[0]}' is not one of {', '.join(known)}")
        return msgspec.convert({"name": path.stem, **values}, Instrument)
    except (ValueError, msgspec.ValidationError, InputError) as error:
        raise InputError(path, str(error)) from error


def write_instrument(path: Path, instrument: Instrument) -> None:
    lines = [
        b"%s = %s\n" % (k.encode(), msgspec.json.encode(v)) for k, v in asdict(instrument).items()
    ]
    write_bytes(path, b"".join(lines))
