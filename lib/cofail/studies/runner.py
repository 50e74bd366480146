"""Runs the cells of a study on local cores or on a Dask cluster, with identical results."""

from __future__ import annotations

import asyncio
import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from cofail.numerics import checks

_Result = TypeVar("_Result")
Progress = Callable[[int, int], None]
MAX_REPLICATES = 10_000_000
MAX_CELLS = 100_000
_POLL_SECONDS = 0.05


@dataclass(frozen=True, kw_only=True)
class Runner:
    """Where a simulation study runs: on this machine's cores, or on a Dask cluster.

    A study is made of cells, each of which is one combination of its settings. The runner shares
    them out, and the results are the same wherever they run.

    Parameters
    ----------
    workers : int, optional
        The number of local processes, from 1 to 1,024. By default there is one for each core. With
        1, the cells run in this process.
    scheduler : str, optional
        The address of a Dask scheduler, to use in place of local processes. This needs cofail's
        ``dask`` extra.
    progress : callable, optional
        Called as each cell is done, with the number done and the number of all cells.
    timeout : float, default 5.0
        The seconds that the scheduler has to answer. One that has no workers gets six times as long
        to find some.

    See Also
    --------
    load_sharing_study, shock_study, two_stage_study : The studies that take a runner.

    Examples
    --------
    >>> import cofail as cf
    >>> runner = cf.Runner(workers=1, progress=lambda done, cells: print(done, "of", cells))
    >>> runner.map(pow, [(2, 3), (3, 2)])
    1 of 2
    2 of 2
    [8, 9]
    """

    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    timeout: float = 5.0

    def __post_init__(self) -> None:
        if self.workers is not None:
            checks.whole("workers", self.workers, 1, 1024)

    def map(self, function: Callable[..., _Result], cells: Sequence[tuple]) -> list[_Result]:
        """Call a function once for each cell.

        Parameters
        ----------
        function : callable
            Called as ``function(*cell)``, perhaps in another process.
        cells : sequence of tuple
            The arguments of each call. There may be from 1 to 100,000 cells.

        Returns
        -------
        list
            The results, in the order of the cells.

        Raises
        ------
        ConnectionError
            If the scheduler does not answer, is lost, or has no workers.
        ImportError
            If a scheduler is named, and Dask is not installed.
        """
        check_cells(len(cells))
        results: dict[int, _Result] = {}
        source = self._on_cluster if self.scheduler else self._locally
        for index, result in source(function, cells):
            results[index] = result
            if self.progress:
                self.progress(len(results), len(cells))
        return [results[index] for index in range(len(cells))]

    def _locally(self, function: Callable, cells: Sequence[tuple]) -> Iterator[tuple[int, Any]]:
        import joblib  # slow to import, and needed only here

        with joblib.parallel_config(backend="loky", inner_max_num_threads=1):
            pool = joblib.Parallel(
                min(self.workers or joblib.cpu_count(), len(cells)), return_as="generator"
            )
            yield from enumerate(pool(joblib.delayed(_run)(cell, function) for cell in cells))

    def _on_cluster(self, function: Callable, cells: Sequence[tuple]) -> Iterator[tuple[int, Any]]:
        with self._connect() as client:
            # As one opaque callable each, or Dask would take the models' dataclasses apart.
            futures = [client.submit(partial(_run, cell, function), pure=False) for cell in cells]
            pending = dict(enumerate(futures))
            last_staffed = time.monotonic()
            while pending:
                time.sleep(_POLL_SECONDS)
                if client.status != "running":
                    raise ConnectionError(f"lost the Dask scheduler at {self.scheduler!r}")
                if client.nthreads():
                    last_staffed = time.monotonic()
                elif time.monotonic() - last_staffed > 6 * self.timeout:
                    raise ConnectionError(
                        f"the Dask scheduler at {self.scheduler!r} has no workers"
                    )
                for index in [i for i, future in pending.items() if future.done()]:
                    # If its worker has just been lost, this waits for the cell to be run again.
                    yield index, pending.pop(index).result()

    def _connect(self) -> Any:
        try:
            from distributed import Client
            from distributed.core import rpc
        except ImportError:
            raise ImportError(
                'scheduler needs Dask: install cofail with its "dask" extra'
            ) from None

        async def greet() -> None:
            async with rpc(self.scheduler, timeout=self.timeout) as scheduler:
                await asyncio.wait_for(scheduler.identity(), self.timeout)

        # A Client waits for ever on a port that accepts and then says nothing, so greet it first.
        # That needs its own thread, as a notebook's is already running an event loop.
        try:
            with ThreadPoolExecutor(1) as thread:
                thread.submit(lambda: asyncio.run(greet())).result()
            return Client(self.scheduler, timeout=self.timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ConnectionError(
                f"no Dask scheduler answered at {self.scheduler!r} within {self.timeout:g} s"
            ) from error


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _run(cell: tuple, function: Callable) -> Any:
    # One thread also fixes the order of BLAS's sums, and so the last digits.
    with _thread_pools().limit(limits=1):
        return function(*cell)


def cell_generator(seed: int, *cell: Any) -> np.random.Generator:
    """A stream that depends on the cell's values, so adding cells changes no other cell."""
    label = ",".join(value if isinstance(value, str) else repr(float(value)) for value in cell)
    digest = int.from_bytes(hashlib.sha256(label.encode()).digest()[:16], "big")
    return np.random.default_rng([seed, digest])


def check_size(replicates: int, seed: int) -> None:
    checks.whole("replicates", replicates, 2, MAX_REPLICATES)
    checks.whole("seed", seed, 0, 2**63)


def check_cells(count: int) -> None:
    checks.whole("the number of cells", count, 1, MAX_CELLS)
