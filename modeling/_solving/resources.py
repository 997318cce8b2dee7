"""Where a solve or a study runs: on this machine's cores, or on a Dask cluster."""

import contextlib
from collections.abc import Iterator
from typing import Any

from evominlp._options import OptionError, Options
from evominlp.metaheur import Resources, usable_cores

_CONNECTING = 10  # seconds


@contextlib.contextmanager
def resources_for(options: Options) -> Iterator[Resources]:
    """A client of the user's stays open; one for `scheduler` lasts as long as the block."""
    if options["scheduler"] is not None:
        with _connect(options["scheduler"]) as client:
            yield _on_cluster(client, options["threads"])
    elif options.client is not None:
        yield _on_cluster(options.client, options["threads"])
    else:
        yield Resources(options["threads"] or usable_cores())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise OptionError(
            "Option 'scheduler' needs Dask. Install it with: pip install 'dask[distributed]'"
        ) from None
    try:
        get_address_host_port(address)  # a Client that meets a malformed one hangs as it closes
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(
            f"No Dask scheduler answers at {address!r} ({error}). Give the address that "
            "'dask scheduler' prints, such as tcp://HOST:8786."
        ) from None


def _on_cluster(client: Any, threads: int | None) -> Resources:
    if client.asynchronous or client.status != "running":
        raise OptionError(
            "Option 'client' must be a Dask Client that is open and not asynchronous."
        )
    threads = threads or sum(client.nthreads().values())
    if not threads:
        raise OptionError(
            "The Dask cluster has no workers yet. Wait for them, as client.wait_for_workers(n) "
            "does, or set threads to the number of worker threads that will come."
        )
    return Resources(threads, client)
