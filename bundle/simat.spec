# PyInstaller's recipe: one folder with two programs, `simat` with a console and `simat-gui` without.
import sys
from pathlib import Path

sys.path.insert(0, str(Path(SPECPATH).parent))

from bundle import contents
from bundle.libraries import without_orphans
from bundle.licences import write_licences
from simat_gui import __version__

ROOT = contents.ROOT
analysis = Analysis(
    [str(ROOT / "simat_gui" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=contents.product_modules() + contents.FIGURE_WRITERS,
    excludes=contents.UNUSED_MODULES,
    datas=[
        (str(ROOT / name), f"simat_gui/{name}" if (ROOT / name).is_dir() else "simat_gui")
        for name in contents.SHIPPED
    ],
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
files = [entry for entry in analysis.binaries + analysis.datas if contents.is_wanted(entry[0])]
files = without_orphans(files)
write_licences(
    (source for _, source, _ in files + analysis.pure + analysis.scripts), ROOT / "build" / "licences"
)

modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else str(ROOT / "build" / "icon.ico"),
    )
    for name, console in (("simat-gui", False), ("simat", True))
    if console or sys.platform != "linux"  # there the two are the same, and a link will do
]
folder = COLLECT(*programs, files, name=contents.NAME)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="SIMAT GUI.app",
        icon=str(ROOT / "build" / "icon.ico"),
        bundle_identifier="simat-gui",
        version=__version__,
        info_plist={"CFBundleExecutable": "simat-gui", "LSBackgroundOnly": False},
    )
