"""Show what a bug report needs: versions, processor, cache and other solvers."""

import argparse

from evominlp._cli.exits import Exit
from evominlp._versions import versions

_OPTIONAL = ("pyscipopt", "maingopy", "distributed", "matplotlib", "pandas", "idaes-pse")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "It compiles nothing."


def run(arguments: argparse.Namespace) -> int:
    import platform
    import shutil
    from importlib import metadata

    from evominlp._solving.process import import_every_kernel
    from evominlp.metaheur import usable_cores
    from evominlp.translate import KERNELS, cache_folder, processor_name

    import_every_kernel()
    stored = sum(kernel._cache.is_stored for kernel in KERNELS)
    facts = versions() | {
        "system": platform.platform(),
        "processor": f"{processor_name()} ({platform.machine()}), {usable_cores()} usable cores",
        "cache": f"{cache_folder() or 'no writable folder'}; {stored} of {len(KERNELS)} kernels",
    }
    for name in _OPTIONAL:
        try:
            facts[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            facts[name] = "not installed"
    facts["ipopt"] = shutil.which("ipopt") or "not on the path"
    for name, fact in facts.items():
        print(f"{name:14} {fact}")
    return Exit.SUCCESS
