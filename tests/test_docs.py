import csv
import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

import start
from simat_gui import core
from simat_gui.cli.main import run
from simat_gui.cli.parser import COMMANDS
from simat_gui.core.model.results.check_kinds import KINDS
from simat_gui.core.model.results.finding import FindingCode
from simat_gui.core.model.results.peak import FlagCode
from simat_gui.ui.shell.main_window import HELP_PAGES

ROOT = Path(__file__).resolve().parent.parent
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", ROOT / "CHANGELOG.md", *(ROOT / "docs").rglob("*.md"))
}


def test_the_examples_run(tmp_path, monkeypatch, copied_studies):
    text = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"```sh\n(.*?)```", text, re.DOTALL)[1].splitlines():
        assert run(shlex.split(line)[1:], None) == 0, line
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    assert len(names["peaks"]) == len(names["project"].results.peaks) == 19 * 25
    outputs = PAGES[ROOT / "docs" / "outputs.md"]
    for file in tmp_path.glob("[!s]*/*.csv"):  # all but the inputs in "study"
        assert file.name in outputs
        listed = re.search(rf"^\| \[?{file.name}.* \| ((\w+, )+\w+) \|$", outputs, re.MULTILINE)
        header = next(csv.reader(file.read_text(encoding="utf-8").splitlines()))
        assert not listed or set(listed[1].split(", ")) <= set(header), file.name


def test_the_tables_of_codes_have_every_check_flag_and_finding_and_no_other():
    listed = set()
    for page in ("quality", "rules", "flags", "tracing"):
        text = PAGES[ROOT / "docs" / f"{page}.md"]
        for table in re.findall(r"^\| (?:Code|Flag) \|.*\n((?:\|.*\n)+)", text, re.MULTILINE):
            for row in table.splitlines():
                listed.update(re.findall(r"`(\w+)`", row.split("|")[1]))
    assert listed == {*KINDS, *get_args(FlagCode), *get_args(FindingCode)}


def test_links_lead_to_a_page_and_a_heading():
    for page, text in PAGES.items():
        for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            linked = (page.parent / file).resolve() if file else page
            assert linked.exists(), f"{page.name}: {file}"
            titles = re.findall(r"^#+ (.*)", PAGES.get(linked, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert not heading or heading in anchors, f"{page.name}: {file}#{heading}"


def test_every_page_is_in_the_contents_and_help_leads_to_pages():
    index = ROOT / "docs" / "index.md"
    listed = {(index.parent / link).resolve() for link in re.findall(r"\]\((.*?)\)", PAGES[index])}
    assert listed == PAGES.keys() - {index}
    assert {index.parent / page for page in HELP_PAGES.values()} <= listed


def test_the_paths_that_the_architecture_names_exist():
    paths = re.findall(r"`(\w+/[\w/.]+)`", PAGES[ROOT / "docs" / "architecture.md"])
    folders = ROOT, ROOT / "simat_gui", ROOT / "simat_gui" / "core"
    missing = [path for path in paths if not any((folder / path).exists() for folder in folders)]
    assert paths and not missing


def test_the_flags_that_the_manual_names_exist(capsys):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            run([command, "--help"], None)
    known = set(re.findall(r"--[a-z][a-z-]*", capsys.readouterr().out))
    assert set(re.findall(r"--[a-z][a-z-]*", "".join(PAGES.values()))) <= known


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(core, name).__doc__ for name in core.__all__)
    table = (
        (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8").split("| Purpose | Names |")[1]
    )
    assert set(re.findall(r"`(\w+)`", table.split("\n\n")[0])) == set(core.__all__)
    with pytest.raises(AttributeError):
        core.Session  # noqa: B018


def test_start_prints_the_exact_command_when_it_cannot_install(monkeypatch, capsys):
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr(start, "succeeds", lambda *_, **__: False)
    assert not start.install_system_packages("apt-get", "libegl1")
    assert "sudo apt-get update && sudo apt-get install -y libegl1" in capsys.readouterr().err
