"""Settings for the whole suite. Under CI a skip is a failure."""

import os
import re
from collections import Counter

import pytest

# The workers already fill the cores, so the numerical libraries get no threads. This must come before numpy's import.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# The slow tests of these files take minutes each, or share one start of a host.
LONGEST_FILES = ("test_other_versions.py", "test_in_hosts.py", "test_installing.py")

try:
    from hypothesis import settings
except ImportError:  # inside Coot, whose tests need none
    pass
else:
    settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
    settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """With several workers, the longest tests start first, so that no worker is left to finish alone."""

    def rank(item):
        if item.path.name in LONGEST_FILES:
            return LONGEST_FILES.index(item.path.name)
        return len(LONGEST_FILES) + (0 if item.get_closest_marker("slow") else 1)

    if hasattr(config, "workerinput"):
        items.sort(key=rank)


def _no_skips(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"a skip is a failure in CI: {report.longrepr}"
    return report


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    _no_skips((yield).get_result())


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    _no_skips((yield).get_result())


def pytest_terminal_summary(terminalreporter):
    """One line for each thing that this machine lacks."""
    reasons = (report.longrepr[-1].removeprefix("Skipped: ") for report in terminalreporter.stats.get("skipped", ()))
    for reason, count in Counter(re.sub(r"(\.\./shared)\S*", r"\1", reason) for reason in reasons).most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}")


@pytest.fixture
def shell(capsys):
    """Runs the `convrot` program; returns its status, output and notes."""
    import shlex

    from convrot.cli import main

    def run(line, *more):
        status = main([*shlex.split(line), *map(str, more)])
        return (status, *capsys.readouterr())

    return run
