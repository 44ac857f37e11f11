"""Trim the libraries of a Linux bundle."""

import subprocess
import sys
from pathlib import Path

Entry = tuple[str, str, str]  # PyInstaller's: the place in the bundle, the source, the kind


def without_orphans(entries: list[Entry]) -> list[Entry]:
    """The entries without the shared libraries that only left-out files needed."""
    if not sys.platform.startswith("linux"):
        return entries
    binaries = [entry for entry in entries if entry[2] in ("BINARY", "EXTENSION")]
    sources = {Path(place).name: source for place, source, _ in binaries}
    # Extensions, plug-ins and Python itself are loaded by name. Keep them and what they link to.
    waiting = [
        Path(place).name
        for place, _, kind in binaries
        if kind == "EXTENSION" or "/plugins/" in place or place.startswith("libpython")
    ]
    needed: set[str] = set()
    while waiting:
        if (name := waiting.pop()) in sources and name not in needed:
            needed.add(name)
            waiting += _linked_to(sources[name])
    orphans = sources.keys() - needed
    return [entry for entry in entries if Path(entry[0]).name not in orphans]


def strip_debugging_data(folder: Path) -> None:
    for path in folder.rglob("*.so*"):
        # `strip` breaks a library whose links were rewritten for a wheel, and Qt stays as it came.
        leave = ".libs" in path.parent.name or {"PySide6", "shiboken6"} & set(path.parts)
        if not (leave or path.is_symlink() or ".libs" in _headers(path)):
            subprocess.run(["strip", "--strip-unneeded", path], check=True)


def _linked_to(binary: str) -> list[str]:
    return [line.split()[1] for line in _headers(binary).splitlines() if "NEEDED" in line]


def _headers(binary: Path | str) -> str:
    return subprocess.run(
        ["objdump", "-p", binary], capture_output=True, text=True, check=True
    ).stdout
