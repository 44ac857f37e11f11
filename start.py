#!/usr/bin/env python3
"""Set SIMAT GUI up in a virtual environment beside this file, and start it.

    python3 start.py             open the demo
    python3 start.py open [FILE] open the window, empty or on a project
    python3 start.py test        run the tests; further arguments go to pytest
    python3 start.py bench       run the benchmarks; further arguments name some of them
    python3 start.py lint        run ruff, mypy and import-linter
    python3 start.py bundle      build a self-contained program in dist/
    python3 start.py ARGS...     run `simat ARGS...`

On Windows, write `py` for `python3`. This file needs the standard library only.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from ctypes.util import find_library
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
HEADLESS_COMMANDS = {
    "info",
    "design",
    "quantify",
    "detect",
    "trends",
    "profile",
    "annotate",
    "export",
    "--help",
    "-h",
    "--version",
}
# By package manager: its install command, what Qt always needs, and what it needs on X11.
SYSTEM_PACKAGES = {
    "apt-get": (
        "apt-get install -y",
        "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core",
        "libxkbcommon-x11-0 libx11-xcb1 libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1"
        " libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xkb1",
    ),
    "dnf": (
        "dnf install -y",
        "mesa-libEGL mesa-libGL glib2 dbus-libs fontconfig libxkbcommon dejavu-sans-fonts",
        "libxkbcommon-x11 libX11-xcb xcb-util-cursor xcb-util-wm xcb-util-image xcb-util-keysyms"
        " xcb-util-renderutil",
    ),
    "pacman": (
        "pacman -S --needed --noconfirm",
        "libglvnd glib2 dbus fontconfig libxkbcommon ttf-dejavu",
        "libxkbcommon-x11 xcb-util-cursor xcb-util-wm xcb-util-image xcb-util-keysyms xcb-util-renderutil",
    ),
}
QT_PROBE = (
    "import sys; from PySide6.QtWidgets import QApplication; from PySide6.QtGui import QFontDatabase;"
    " application = QApplication([]); sys.exit(not QFontDatabase.families())"
)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(
    *command: str | Path, quiet: bool = False, variables: dict[str, str] | None = None
) -> bool:
    """Run a command. Its output goes to stderr, so that stdout has only the program's own."""
    sink = subprocess.DEVNULL if quiet else sys.stderr
    try:
        done = subprocess.run(
            command, stdout=sink, stderr=sink, env={**os.environ, **(variables or {})}, check=False
        )
    except OSError:
        return False
    return done.returncode == 0


def install_system_packages(manager: str, packages: str) -> bool:
    """Install them if that needs no password; otherwise print the command."""
    steps = [f"{SYSTEM_PACKAGES[manager][0]} {packages}"]
    if manager == "apt-get":
        steps.insert(0, "apt-get update")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root or succeeds("sudo", "-n", "true", quiet=True):
        say(f"Installing system packages: {packages}")
        prefix = [] if is_root else ["sudo", "-n"]
        # A failed update is no reason to stop: the package lists may be good enough.
        outcomes = [
            succeeds(*prefix, *step.split(), variables={"DEBIAN_FRONTEND": "noninteractive"})
            for step in steps
        ]
        if outcomes[-1]:
            return True
    say("Some system packages are missing. Run this, then start again:\n")
    say("    " + " && ".join(step if is_root else f"sudo {step}" for step in steps) + "\n")
    return False


def make_environment() -> None:
    if succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
        return
    say(f"Making a virtual environment in {ENVIRONMENT}")
    create = sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)
    if succeeds(*create):
        return
    # Debian ships Python without its venv module.
    if not (
        shutil.which("apt-get")
        and install_system_packages("apt-get", "python3-venv")
        and succeeds(*create)
    ):
        sys.exit("The virtual environment could not be made.")


def install(extra: str) -> None:
    """Install the program, unless pyproject.toml and the checkout's place are as they were."""
    stamp = ENVIRONMENT / f"installed-{extra or 'product'}"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == state and PYTHON.exists():
        return
    make_environment()
    say("Installing SIMAT GUI and its libraries. The first time takes a few minutes.")
    wanted = f"{ROOT}[{extra}]" if extra else str(ROOT)
    if not succeeds(
        PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", wanted
    ):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(state)


def ensure_qt(on_screen: bool) -> None:
    """On Linux, install Qt's system libraries if Qt does not start."""
    variables = {} if on_screen else {"QT_QPA_PLATFORM": "offscreen"}
    if not sys.platform.startswith("linux") or succeeds(
        PYTHON, "-c", QT_PROBE, quiet=True, variables=variables
    ):
        return
    manager = next(filter(shutil.which, SYSTEM_PACKAGES), None)
    _, always, for_x11 = SYSTEM_PACKAGES[manager or "apt-get"]
    packages = f"{always} {for_x11}" if on_screen else always
    if manager is None:
        sys.exit(f"Qt cannot start. Install your system's versions of: {packages}")
    if not install_system_packages(manager, packages):
        sys.exit(1)
    if not succeeds(PYTHON, "-c", QT_PROBE, variables=variables):
        sys.exit("Qt cannot start; its message is above.")


def ensure_build_tools() -> None:
    """A Linux bundle takes Qt's X11 libraries from the system, even one without a display."""
    manager = next(filter(shutil.which, SYSTEM_PACKAGES), None)
    if not sys.platform.startswith("linux") or manager is None:
        return
    libraries = ("xcb-cursor", "xcb-icccm", "xcb-keysyms", "xkbcommon-x11", "EGL")
    if not (shutil.which("objdump") and all(map(find_library, libraries))):
        _, always, for_x11 = SYSTEM_PACKAGES[manager]
        if not install_system_packages(manager, f"binutils {always} {for_x11}"):
            sys.exit(1)


def module(*arguments: str, folder: Path | None = None) -> int:
    """Run the virtual environment's Python, and return its exit status."""
    return subprocess.run([PYTHON, *arguments], cwd=folder, check=False).returncode


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("SIMAT GUI needs Python 3.11 or later.")
    command = arguments[0] if arguments else "demo"
    install({"test": "test", "bench": "test", "lint": "lint", "bundle": "bundle"}.get(command, ""))
    if command == "test":
        ensure_qt(on_screen=False)
        return module(
            "-m", "pytest", *(arguments[1:] or ["-n", "auto", "--maxprocesses", "4"]), folder=ROOT
        )
    if command == "bench":
        ensure_qt(on_screen=False)
        return module("-m", "tests.benchmarks", *arguments[1:], folder=ROOT)
    if command == "bundle":
        ensure_build_tools()
        return module("-m", "bundle", folder=ROOT)
    if command == "lint":
        imports = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports())"
        checks = (
            ("-m", "ruff", "check"),
            ("-m", "ruff", "format", "--check"),
            ("-m", "mypy"),
            ("-c", imports),
        )
        return max(abs(module(*check, folder=ROOT)) for check in checks)
    has_display = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))
    if has_display and command not in HEADLESS_COMMANDS and "--out" not in arguments:
        ensure_qt(on_screen=True)
    return module(
        "-m", "simat_gui", *(arguments[1:] if command == "open" else arguments or ["demo"])
    )


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
