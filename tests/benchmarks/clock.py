"""Measuring and printing."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress

import psutil


def seconds(work, repeats=1):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(repeats))


def tell(what, value_s, beside):
    print(f"{what:58}{1000 * value_s:9,.0f} ms   {beside}", flush=True)


def python(*arguments):
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def simat(*arguments):
    """A whole command's seconds, and the most MB that all its processes held at once."""
    start, most = time.perf_counter(), 0
    command = [sys.executable, "-m", "simat_gui", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                most = max(most, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        if process.returncode:
            raise RuntimeError(f"simat {arguments[0]} ended with status {process.returncode}")
    return time.perf_counter() - start, most / 1e6
