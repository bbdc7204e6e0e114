"""The manual's shell and Python examples run as written, and its tables and links are true."""

import doctest
import re
from pathlib import Path

import pytest

import convrot
from convrot.conventions.programs import PROGRAMS
from support.data import PROJECT
from support.manual import examples, with_example_files

pytestmark = pytest.mark.filterwarnings("ignore::convrot.ConvrotWarning")


@pytest.fixture
def among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(with_example_files(tmp_path))


@pytest.mark.parametrize("block", examples("console"), ids=lambda block: block[10:50])
def test_a_shell_example_prints_what_it_shows(block, shell, among_the_files):
    for command, shown in re.findall(r"^\$ convrot (.*)\n((?:[^$].*\n)*)", block.replace("\\\n", ""), re.M):
        command, _, redirected_to = command.partition(" > ")
        status, out, notes = shell(command)
        if redirected_to:
            Path(redirected_to).write_text(out, "utf-8")
        assert status == 0, notes
        assert not shown or doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out


@pytest.mark.parametrize("block", examples("pycon"), ids=lambda block: block[4:40])
def test_a_python_example_prints_what_it_shows(block, among_the_files):
    test = doctest.DocTestParser().get_doctest(block, {"convrot": convrot}, "example", None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


def test_the_table_of_programs_is_the_codes():
    rows = [
        row for row in (PROJECT / "docs" / "conventions.md").read_text("utf-8").splitlines() if row.startswith("| `")
    ]
    for program in PROGRAMS:
        (row,) = [row for row in rows if f"`{program.name}`" in row.split("|")[1]]
        assert f"`{program.equals}`" in row and program.evidence.name.lower().replace("_", "-") in row


def test_the_public_names_are_the_documented_ones():
    page = (PROJECT / "docs" / "shell-and-python.md").read_text("utf-8")
    assert set(re.findall(r"^\| `(\w+)[(`]", page.split("## Python")[1], re.M)) == set(convrot.__all__)
    assert all(hasattr(convrot, name) for name in convrot.__all__)


def anchors_in(page):
    """Return the names by which a link reaches the page's headings, made as GitHub makes them."""
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in (PROJECT / "README.md", *(PROJECT / "docs").glob("*.md")):
        for link in set(re.findall(r"\]\(([^)]+)", page.read_text("utf-8"))):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                broken.append((page.name, link))
    assert not broken
