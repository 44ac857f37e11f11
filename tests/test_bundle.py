"""Building takes minutes, and tries the program itself. These check what it is told to take."""

from importlib import metadata

import pytest

from bundle.contents import ROOT, SHIPPED, is_wanted, product_modules
from bundle.licences import write_licences
from simat_gui.cli.parser import COMMANDS


def test_what_is_imported_by_name_or_read_at_run_time_is_taken():
    wanted = {f"simat_gui.cli.{command}" for command in COMMANDS} | {"simat_gui.ui.review.peak"}
    assert wanted <= set(product_modules())
    assert all((ROOT / name).exists() for name in SHIPPED)


@pytest.mark.parametrize(
    ("place", "wanted"),
    [
        (r"PySide6\plugins\platforms\qwindows.dll", True),
        ("PySide6/Qt/plugins/platforms/libqcocoa.dylib", True),
        ("PySide6/Qt/plugins/platforms/libqxcb.so", True),
        (r"PySide6\plugins\imageformats\qsvg.dll", True),
        ("PySide6/Qt/plugins/imageformats/libqsvg.so", True),
        ("matplotlib/mpl-data/fonts/ttf/DejaVuSans-Bold.ttf", True),
        (r"PySide6\translations\qt_de.qm", False),
        ("PySide6/Qt/lib/libQt6Network.so.6", False),
    ],
)
def test_trimming_keeps_what_each_platform_needs(place, wanted):
    assert is_wanted(place) == wanted


def test_each_bundled_library_brings_its_licence(tmp_path, monkeypatch):
    import msgspec
    import PySide6

    # Listing the files of every installed package takes seconds.
    installed = [metadata.distribution(name) for name in ("msgspec", "numpy", "PySide6-Essentials")]
    monkeypatch.setattr(metadata, "distributions", lambda: installed)
    write_licences([msgspec.__file__, PySide6.__file__], tmp_path / "licences")
    texts = {
        folder.name.split()[0].lower(): "".join(p.read_text("utf-8") for p in folder.iterdir())
        for folder in (tmp_path / "licences").iterdir()
        if folder.is_dir()
    }
    assert "Redistribution" in texts["msgspec"]
    assert "LESSER GENERAL PUBLIC" in texts["pyside6_essentials"]
    assert {"python", "simat"} <= texts.keys() and "numpy" not in texts
