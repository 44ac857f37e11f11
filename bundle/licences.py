"""Collect the licence of everything that the program carries."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from bundle.contents import ROOT

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Qt's wheels hold no text of the LGPL, which builds on the GPL.
_QT_TEXTS = sorted((ROOT / "bundle" / "licence_texts").iterdir())
_PREFACE = """\
SIMAT GUI is under the MIT licence. It carries the software below, and each folder here holds the
licence of one part.

Qt and PySide6 are used unchanged under the GNU LGPL, version 3. They are separate library files in
this program's folder, which you may replace. The Qt Company publishes their source code, with the
notices of the third-party code inside Qt, for each version named below.

"""


def write_licences(bundled_files: Iterable[str], folder: Path) -> None:
    """`bundled_files` are the places that the program's files were taken from."""
    left = {Path(file).resolve() for file in bundled_files if Path(file).is_file()}
    left = {file for file in left if not _is_ours(file)}
    parts = {"SIMAT GUI": [ROOT / "LICENSE"], f"Python {sys.version.split()[0]}": [_python()]}
    for package in metadata.distributions():
        files = {Path(str(package.locate_file(file))).resolve() for file in package.files or ()}
        if files & left:
            left -= files
            parts[f"{package.name} {package.version}"] = _texts_of(package.name, files)
    python_home = Path(sys.base_prefix).resolve()
    unknown = []
    for file in sorted(left):
        if system_package := _debian_package_of(file):
            parts[system_package] = [Path("/usr/share/doc", system_package, "copyright")]
        elif not file.is_relative_to(python_home):
            unknown.append(file.name)
    _write(parts, unknown, folder)


def _is_ours(file: Path) -> bool:
    return file.is_relative_to(ROOT) and not file.is_relative_to(Path(sys.prefix).resolve())


def _python() -> Path:
    folders = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    return next(path for folder in folders if (path := folder / "LICENSE.txt").exists())


def _texts_of(name: str, files: set[Path]) -> list[Path]:
    texts = [
        file
        for file in sorted(files)
        if _LICENCE_FILE.search(file.name) or "licenses" in file.parts
        if file.suffix not in (".py", ".pyc") and file.is_file()
    ]
    if name.lower().startswith(("pyside6", "shiboken6")):
        return _QT_TEXTS
    if not texts:
        sys.exit(f"{name} is bundled, but its package holds no licence.")
    return texts


def _debian_package_of(file: Path) -> str | None:
    if not (file.is_relative_to("/usr/lib") and ".so" in file.name and shutil.which("dpkg")):
        return None
    found = subprocess.run(
        ["dpkg", "-S", f"*/{file.name}"], capture_output=True, text=True, check=False
    )
    return found.stdout.partition(":")[0] or None


def _write(parts: dict[str, list[Path]], unknown: list[str], folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    for part, texts in parts.items():
        (folder / part).mkdir(parents=True)
        for number, text in enumerate(texts, 1):
            shutil.copyfile(text, folder / part / f"{number}-{text.name}")
    index = _PREFACE + "".join(f"{part}\n" for part in sorted(parts, key=str.lower))
    if unknown:
        index += "\nThese libraries come from the system that built the program, under its terms:\n"
        index += "".join(f"{name}\n" for name in unknown)
        print(f"No licence was found for: {', '.join(unknown)}", file=sys.stderr)
    (folder / "README.txt").write_text(index, encoding="utf-8")
