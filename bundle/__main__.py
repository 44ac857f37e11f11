"""Build the program for this platform into dist/, try it, and pack it."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from bundle.check import check
from bundle.contents import NAME, ROOT
from bundle.icon import write_icon
from bundle.libraries import strip_debugging_data
from simat_gui import __version__

BUILD, DIST = ROOT / "build", ROOT / "dist"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
_PACKAGE = f"{NAME}-{__version__}-{_SYSTEM}-{platform.machine().lower()}"


def build() -> Path:
    BUILD.mkdir(exist_ok=True)
    write_icon(BUILD / "icon.ico")
    recipe = ROOT / "bundle" / "simat.spec"
    options = "--noconfirm", "--log-level", "WARN", "--workpath", BUILD, "--distpath", DIST
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, recipe], check=True)
    if _SYSTEM == "linux":
        strip_debugging_data(DIST / NAME)
        (DIST / NAME / "simat-gui").symlink_to("simat")
    shutil.copytree(BUILD / "licences", DIST / NAME / "licences")
    return DIST / NAME


def pack(folder: Path) -> Path:
    if _SYSTEM == "macos":
        return _disk_image()
    if _SYSTEM == "windows":
        usual_place = Path("C:/Program Files (x86)/NSIS")
        if compiler := shutil.which("makensis") or shutil.which("makensis", path=usual_place):
            return _installer(compiler, folder)
        print("NSIS is not installed, so there is a zip file and no installer.", file=sys.stderr)
    kind = "zip" if _SYSTEM == "windows" else "gztar"
    return Path(shutil.make_archive(str(DIST / _PACKAGE), kind, DIST, folder.name))


def _installer(compiler: str, folder: Path) -> Path:
    path = DIST / f"{_PACKAGE}-setup.exe"
    values = {"VERSION": __version__, "PROGRAM": folder, "ICON": BUILD / "icon.ico", "OUT": path}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([compiler, "-V2", *defines, ROOT / "bundle" / "installer.nsi"], check=True)
    return path


def _disk_image() -> Path:
    path, volume = DIST / f"{_PACKAGE}.dmg", BUILD / "volume"
    shutil.rmtree(volume, ignore_errors=True)
    shutil.copytree(DIST / "SIMAT GUI.app", volume / "SIMAT GUI.app", symlinks=True)
    shutil.copytree(BUILD / "licences", volume / "licences")
    command = "hdiutil", "create", "-ov", "-volname", "SIMAT GUI", "-srcfolder", volume, path
    subprocess.run(command, check=True)
    return path


def main() -> None:
    folder = build()
    check(folder)
    package = pack(folder)
    size = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"{folder}: {size / 1e6:.0f} MB\n{package}: {package.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
