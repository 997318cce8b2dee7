"""Compile every kernel into the cache now, as for a container image."""

import argparse

from evominlp._cli.exits import Exit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "NUMBA_CACHE_DIR chooses the folder, and NUMBA_CPU_NAME the processor."


def run(arguments: argparse.Namespace) -> int:
    from evominlp._solving.process import import_every_kernel, warm_up
    from evominlp.translate import KERNELS, cache_folder, load_kernels

    import_every_kernel()
    load_kernels(deferred=True)
    warm_up()
    if not all(kernel._cache.is_stored for kernel in KERNELS):
        raise OSError("The kernels could not be stored. Set NUMBA_CACHE_DIR to a writable folder.")
    print(f"{len(KERNELS)} kernels are ready in {cache_folder() or 'a read-only cache'}.")
    return Exit.SUCCESS
