import re

import pytest

from support.data import PROJECT
from support.manual import examples, with_example_files


@pytest.mark.parametrize("block", examples("pymol"), ids=lambda block: block[:40])
def test_a_pymol_example_runs_without_an_error(block, cmd, console, tmp_path, monkeypatch):
    monkeypatch.chdir(with_example_files(tmp_path))
    for line in block.splitlines():
        line = re.sub(r"^fetch (\w+).*", r"load \1.pdb", line)  # the tests download nothing
        assert "Error" not in console(line), line


def test_the_tables_of_commands_list_every_command(cmd):
    rows = re.findall(r"^\| (`convrot.*?) \|", (PROJECT / "docs" / "pymol.md").read_text("utf-8"), re.M)
    assert set(re.findall(r"`(convrot\w*)", " ".join(rows))) == {name for name in cmd.keyword if "convrot" in name}
