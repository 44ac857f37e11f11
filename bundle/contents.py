"""What goes into the self-contained program, and what is left out to keep it small."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "SIMAT-GUI"
SHIPPED = ("resources", "docs", "README.md", "CHANGELOG.md", "LICENSE")
# matplotlib picks these by the ending of a file's name, so no import shows them.
FIGURE_WRITERS = [f"matplotlib.backends.backend_{kind}" for kind in ("agg", "pdf", "svg")]

UNUSED_MODULES = [
    "pandas",  # only the Python API gives frames
    "readline",  # GPL, and nothing here has a prompt
    *("tkinter", "curses", "sqlite3", "pydoc_data", "lib2to3"),
    *(f"PySide6.Qt{part}" for part in ("Network", "Qml", "Quick", "Sql", "DBus", "Xml")),
    *("PIL._avif", "PIL._webp", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk"),
    # What the tests and the linters install beside the product, and libraries import if it is there.
    *("pytest", "_pytest", "hypothesis", "psutil", "pypdf", "mypy", "rich", "pygments"),
    *("setuptools", "pkg_resources", "_distutils_hack", "click"),
]
_UNUSED_FILES = re.compile(
    "|".join(
        (
            r"PySide6/(Qt/)?translations/",
            r"plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations)/",
            r"plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|minimalegl|vkkhrdisplay|vnc|direct2d)\.",
            r"plugins/imageformats/(lib)?q(?!svg|ico)",
            r"qtvirtualkeyboard|libqgtk3|opengl32sw",
            r"Qt6?(Qml|Quick|Network|EglF[sS]|VirtualKeyboard|Pdf)",
            r"mpl-data/(sample_data|images|fonts/(afm|ttf/(STIX|cm|DejaVuSerif)))",
            r"pyqtgraph/(examples|icons/peegee)",
            # The system's graphics drivers need the system's own copies.
            r"^lib(stdc\+\+|gcc_s)\.so",
        )
    )
)


def is_wanted(place_in_bundle: str) -> bool:
    return not _UNUSED_FILES.search(place_in_bundle.replace("\\", "/"))


def product_modules() -> list[str]:
    """Every module of the program. PyInstaller cannot find those that are imported by name."""
    files = sorted((ROOT / "simat_gui").rglob("*.py"))
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in files)
    return [name.removesuffix(".__init__") for name in names]
