"""Local worker processes. NEURON holds one simulation a process, so threads would not help."""

import contextlib
import signal
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Annotated

import loky
from pydantic import Field

from aplysia_models.circuit.part import checked
from aplysia_models.circuit.quantities import Count
from aplysia_models.engine.loader import prepare

MAX_JOBS = 1024
# Each worker has one core's worth of work; threads in numpy would only fight over it.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def job_count(jobs: int | None) -> int:
    """None means one for each core."""
    count: int = loky.cpu_count() if jobs is None else checked("jobs", jobs, Annotated[Count, Field(ge=1, le=MAX_JOBS)])
    return count


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Executor]:
    """They work from a notebook and from a script without a main guard, and stop at once on an error or Ctrl-C."""
    prepare()
    executor = loky.ProcessPoolExecutor(count, initializer=_leave_ctrl_c_to_the_parent, env=_ONE_THREAD)
    try:
        yield executor
    except BaseException:
        executor.shutdown(kill_workers=True)
        raise
    executor.shutdown()


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
