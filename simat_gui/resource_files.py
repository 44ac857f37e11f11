"""Where the shipped files are."""

from pathlib import Path


def shipped(name: str) -> Path:
    """The path of a shipped folder: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return (package if (package / "resources").is_dir() else package.parent) / name


def resource(name: str) -> Path:
    return shipped("resources") / name
