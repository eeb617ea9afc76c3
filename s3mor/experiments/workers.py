"""Run tasks in this process, on local cores, or on a Dask cluster."""

import importlib
import multiprocessing
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from numbers import Integral
from typing import Any


def parallel_map(
    work: Callable[[Any], Any],
    tasks: Sequence[Any],
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> Iterator[Any]:
    """Yield `work(task)` for each task, in order. The progress bar counts a task as a user."""
    check_jobs(jobs)
    if not tasks:
        return
    with ExitStack() as stack:
        done: Iterator[Any] = map(work, tasks)
        if (jobs != 1 and sys.platform != "emscripten") or scheduler is not None:
            joblib = _extra("joblib", "experiments")
            if scheduler is not None:
                stack.enter_context(_connect(scheduler))
                stack.enter_context(joblib.parallel_config(backend="dask"))
            else:
                # joblib suspects a leak when a worker loads a larger data set, and starts another.
                warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
                start = {"initializer": _end_with_parent, "initargs": (os.getpid(),)}
                stack.enter_context(joblib.parallel_config("loky", **start))
            parallel = joblib.Parallel(-1 if scheduler else jobs, return_as="generator")
            done = parallel(joblib.delayed(work)(task) for task in tasks)
        if progress:
            done = _extra("tqdm", "experiments").tqdm(done, total=len(tasks), unit="user")
        yield from done


def _end_with_parent(pid: int) -> None:
    """Make a worker leave when the process that started it, numbered `pid`, is killed.

    On Windows, only multiprocessing's own handle on the parent shows that.
    joblib's workers on POSIX have no such handle, but they do get a new parent.
    """
    parent = multiprocessing.parent_process()
    handle = parent if parent is not None and parent.sentinel is not None else None

    def watch() -> None:
        while handle.is_alive() if handle else os.getppid() == pid:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def check_jobs(jobs: object) -> None:
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or int(jobs) == 0:
        raise ValueError(f"jobs must be a number of processes, or -1 for all cores, not {jobs!r}")


def _connect(scheduler: str) -> Any:
    try:
        return _extra("distributed", "cluster").Client(scheduler)
    except (OSError, ValueError) as error:
        raise OSError(f"no Dask scheduler answers at {scheduler!r}: {error}") from error


def _extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: install s3mor[{extra}]") from error
