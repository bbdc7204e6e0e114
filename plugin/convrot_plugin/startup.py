"""Starts convrot in a host whose Python may not be the one that convrot was installed for.

This file runs on its own, as in `coot --script startup.py`. It loads convrot's two packages by their location and
leaves sys.path alone, because another interpreter's numpy or gemmi, installed beside them, would crash the host.
"""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

PLUGIN = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 9)


def start(host: str) -> None:
    """Load convrot into the running host, which is "pymol" or "coot", or say why that cannot be done."""
    version = ".".join(map(str, sys.version_info[:2]))
    if sys.version_info < OLDEST_PYTHON:
        print(f"convrot is not loaded: it needs Python 3.9 or later, and {host} has {version}")
    elif find_spec("numpy") is None:
        print(f"convrot is not loaded: {host}'s Python {version} lacks numpy (on Debian: apt install python3-numpy)")
    else:
        installed, in_checkout = PLUGIN.with_name("convrot"), PLUGIN.parents[1] / "core" / "convrot"
        _load("convrot", installed if (installed / "__init__.py").is_file() else in_checkout)
        _load("convrot_plugin", PLUGIN)
        import_module(f"convrot_plugin.{host}").__init_plugin__()


def _load(name: str, folder: Path) -> None:
    if name not in sys.modules:
        spec = spec_from_file_location(name, folder / "__init__.py", submodule_search_locations=[str(folder)])
        assert spec and spec.loader
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])


if __name__ == "__main__" and "coot" in sys.modules:
    start("coot")
