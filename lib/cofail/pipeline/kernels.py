"""Kernels of our own Python. One takes seconds to start, so each thread keeps its own."""

import os
import tempfile
import threading
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_client.provisioning import LocalProvisioner

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_LONGEST_SOCKET_PATH = 80
# A notebook's opening draws before `start` has set the style.
_HOUSE_STYLE = "__import__('cofail.reporting.style').reporting.style.use_house_style()"
_SHOW_POINTS = (
    "__import__('cofail.reporting.plain_figures').reporting.plain_figures"
    ".show_points_too(get_ipython())"
)
# Runs while the pipeline loads its own libraries. Collecting garbage less often saves a tenth.
_WARM_UP = (
    "--HistoryManager.enabled=False",  # Or each cell is written to a database on disk.
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000, 20, 100)",
    "--IPKernelApp.exec_lines=__import__('cofail.notebook') and None",
    f"--IPKernelApp.exec_lines={_HOUSE_STYLE}",
    f"--IPKernelApp.exec_lines={_SHOW_POINTS}",
    # The libraries stay for good, so no later collection need look through them.
    "--IPKernelApp.exec_lines=__import__('gc').freeze()",
)
_AFRESH = """
import matplotlib, os, warnings
os.environ.update({variables!r})
os.chdir({folder!r})
matplotlib.style.use("default")
{house_style}
warnings.filters[:] = [f for f in warnings.filters if not f[2].__module__.startswith("cofail")]
get_ipython().reset(new_session=True)
"""


class Kernels:
    def __init__(self) -> None:
        self._environment = {**os.environ, **dict.fromkeys(_THREAD_VARIABLES, "1")}
        self._unused: list[KernelManager] = []
        self._lock, self._running, self._is_stopped = threading.Lock(), set[psutil.Process](), False
        self._own, self._cleanup = threading.local(), ExitStack()

    def start_early(self, count: int) -> None:
        self._unused += [self._started({}) for _ in range(min(count, os.cpu_count() or 1))]

    def ready(self, variables: Mapping[str, str], folder: Path, may_reuse: bool) -> KernelManager:
        """A kernel with no names defined, with these environment variables, in that folder."""
        manager = getattr(self._own, "manager", None) if may_reuse else None
        with self._lock:
            manager = manager or (self._unused.pop() if self._unused else None)
        if manager and manager.is_alive():
            client = BlockingKernelClient()
            client.load_connection_info(manager.get_connection_info())
            client.start_channels(iopub=False, stdin=False, hb=False, control=False)
            try:
                code = _AFRESH.format(
                    variables=dict(variables), folder=str(folder), house_style=_HOUSE_STYLE
                )
                reply = client.execute(code, silent=True, reply=True, timeout=30)
                if reply["content"]["status"] == "ok":
                    self._own.manager = manager
                    return manager
            except TimeoutError:
                pass  # A new kernel will do.
            finally:
                client.stop_channels()
        self._own.manager = self._started(variables, folder)
        return self._own.manager

    def _started(self, variables: Mapping[str, str], folder: Path | None = None) -> KernelManager:
        with self._lock:
            if self._is_stopped:
                raise RuntimeError("the run was stopped before it started")
            temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            scratch = self._cleanup.enter_context(temporary)
            # With no kernel directories, "python3" can only mean the Python that runs this.
            manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            # A blocking client would wait for ever on a kernel that has died.
            manager.client_class = "jupyter_client.asynchronous.AsyncKernelClient"
            manager.connection_file = str(Path(scratch) / "kernel.json")
            if os.name == "posix" and scratch.isascii() and len(scratch) < _LONGEST_SOCKET_PATH:
                manager.transport = "ipc"  # no port to race for
                manager.ip = str(Path(scratch) / "kernel")
            environment = {**self._environment, **variables, "IPYTHONDIR": scratch}
            manager.start_kernel(
                env=environment, cwd=str(folder or scratch), extra_arguments=list(_WARM_UP)
            )
            assert isinstance(manager.provisioner, LocalProvisioner)
            self._running.add(psutil.Process(manager.provisioner.pid))
            self._cleanup.callback(manager.shutdown_kernel, now=True)
        return manager

    def stop_all(self) -> None:
        with self._lock:
            self._is_stopped = True
            for process in self._running:
                _kill(process)

    def close(self) -> None:
        self.stop_all()
        self._cleanup.close()


def _kill(kernel: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for process in [*kernel.children(recursive=True), kernel]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
