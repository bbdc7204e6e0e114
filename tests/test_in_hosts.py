"""The tests in in_host/ run inside the real PyMOL window and the real Coot. Each reports here, once for each host."""

import functools
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support import hosts

pytestmark = pytest.mark.slow

IN_HOST = Path(__file__).with_name("in_host")
# The longest run comes first.
# name: where, which host, its screen and its settings. Each check_*.py names its runs in a line RUNS = "...".
RUNS = {
    "coot": (hosts.with_coot, "coot", hosts.SCREEN, {}),
    "pymol-tk": (hosts.with_pymol, "pymol", hosts.SCREEN, {}),
    "pymol-qt6": (hosts.with_pymol, "pymol", hosts.SCREEN, {"CONVROT_TOOLKIT": "qt", "QT_API": "pyside6"}),
    "debian-pymol-tk": (hosts.debian_root, "pymol", hosts.SCREEN, {"CONVROT_TOOLKIT": "tk"}),
    "debian-pymol-qt": (hosts.debian_root, "pymol", hosts.SCREEN, {"CONVROT_TOOLKIT": "qt"}),
    "coot-no-graphics": (hosts.with_coot, "coot", None, {}),
}
# CONVROT_CHECKS=viewer runs check_viewer.py alone.
CHECKS = {
    path.name: path.read_text("utf-8") for path in sorted(IN_HOST.glob(f"check_{os.getenv('CONVROT_CHECKS', '*')}.py"))
}
FILES = {
    run: [name for name, text in CHECKS.items() if run in re.search(r'^RUNS = "(.*)"', text, re.M)[1].split()]
    for run in RUNS
}
# A host starts once in a process, so all the tests of one run go to the same worker.
CASES = [
    pytest.param(run, name, test, marks=pytest.mark.xdist_group(run), id=f"{run}-{test}")
    for run, names in FILES.items()
    for name in names
    for test in re.findall(r"^def (test_\w+)", CHECKS[name], re.M)
]


def selected_tests(session, run):
    """Return the tests of this run that are left after options such as -k, each as file::function."""
    chosen = [item.callspec.params for item in session.items if item.originalname == "test_in_host"]
    return tuple(f"{each['file']}::{each['test']}" for each in chosen if each["run"] == run)


@functools.cache
def report_of(run, tests):
    place, host, screen, settings = RUNS[run]
    with place() as machine:
        paths = [machine.inside(machine.project / "tests" / "in_host" / test) for test in tests]
        env = {
            "CONVROT_TESTS": "\n".join(paths),
            "CONVROT_PYTEST": str(Path(pytest.__file__).parents[1]),
            **{name: os.environ[name] for name in ["CONVROT_WALKS"] if name in os.environ},
            **settings,
        }
        _, log = hosts.call_inside(machine, host, "support.live:run_pytest", env, screen)
        report = machine.home / "report.xml"
        return list(ElementTree.parse(report).iter("testcase")) if report.exists() else [], log


@pytest.mark.parametrize(("run", "file", "test"), CASES)
def test_in_host(request, run, file, test):
    cases, log = report_of(run, selected_tests(request.session, run))
    own = [case for case in cases if case.get("name").split("[")[0] == test]
    if not own:
        before, crash, after = log.partition("Fatal Python error")  # the first lines of a crash say where it happened
        pytest.fail(f"it never ran:\n{before[-3000:]}{crash}{after[:1500]}", pytrace=False)
    failures = [
        f"{case.get('name')}\n{found.text}" for case in own for found in case if found.tag in ("failure", "error")
    ]
    if failures:
        pytest.fail("\n".join(failures), pytrace=False)
    for skipped in (found for case in own for found in case.iter("skipped")):
        pytest.skip(skipped.get("message"))
