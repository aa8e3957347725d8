"""The same chunks, computed by the workers of a Dask scheduler."""

from collections.abc import Iterator
from contextlib import contextmanager

from mixtests.arrays import Floats
from mixtests.errors import InputError
from mixtests.procedures.procedure import Measure
from mixtests.simulation.checkpoint import source_digest
from mixtests.simulation.chunks import Chunk, compute
from mixtests.simulation.engine import Compute

_PATIENCE = 30  # Seconds to wait for the scheduler, and then for its first worker.
_CHUNKS_PER_THREAD = 3  # In flight, so that no worker idles during a round trip.


def _compute_checked(digest: str, work: "_Work") -> list[Floats]:
    if digest != source_digest():
        raise InputError("A Dask worker has other versions of mixtests, NumPy or Numba. Install the same everywhere.")
    return compute(work.chunk, work.measures)


class _Work:
    """Opaque to Dask, which would otherwise take a tuple that starts with a function for a call."""

    def __init__(self, chunk: Chunk, measures: tuple[Measure, ...]) -> None:
        self.chunk, self.measures = chunk, measures


@contextmanager
def dask_compute(address: str) -> Iterator[tuple[Compute, int]]:
    """An engine's `compute`, and how many threads should feed it. Dask repeats the chunks of a lost worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs the extra "cluster": in the project folder, pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise InputError(f"The Dask scheduler at {address} has no workers.") from None

        def remote(chunk: Chunk, measures: tuple[Measure, ...]) -> list[Floats]:
            return client.submit(_compute_checked, source_digest(), _Work(chunk, measures), pure=False).result()

        yield remote, _CHUNKS_PER_THREAD * sum(client.nthreads().values())
