import re
import shlex
from pathlib import Path

import pytest

import start
from simat_gui import core
from simat_gui.cli.main import run

ROOT = Path(__file__).parent.parent


def test_the_examples_run(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"```sh\n(.*?)```", text, re.DOTALL)[1].splitlines():
        assert run(shlex.split(line)[1:], None) == 0, line
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert len(names["peaks"]) == len(names["project"].results.peaks) == 19 * 25


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(core, name).__doc__ for name in core.__all__)
    table = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8").split("| for | names |")[1]
    assert set(re.findall(r"`(\w+)`", table.split("\n\n")[0])) == set(core.__all__)
    with pytest.raises(AttributeError):
        core.Session  # noqa: B018


def test_start_prints_the_exact_command_when_it_cannot_install(monkeypatch, capsys):
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr(start, "succeeds", lambda *_, **__: False)
    assert not start.install_system_packages("apt-get", "libegl1")
    assert "sudo apt-get update && sudo apt-get install -y libegl1" in capsys.readouterr().err
