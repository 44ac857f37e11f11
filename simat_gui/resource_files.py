"""Where the shipped data files are."""

from pathlib import Path


def resource(name: str) -> Path:
    """A shipped file: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name
