"""The processes in which PyNEC runs. Each is kept for the next solve, and replaced if it crashes or is killed."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from necio.engines.base import describe_exit, timed_out

_idle: dict[int, list[subprocess.Popen[bytes]]] = {}  # by parent, as a forked parent must not share them


def ask_child(request: object, seconds: float) -> Any:
    """The child's results, or the words for what went wrong."""
    idle = _idle.setdefault(os.getpid(), [])
    try:
        child = idle.pop()
    except IndexError:
        command = [sys.executable, "-P", str(Path(__file__).with_name("pynec_child.py"))]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert child.stdin and child.stdout
    answer = None
    try:
        with _deadline(child, seconds), suppress(EOFError, OSError, pickle.PickleError):
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
    except BaseException:
        _retire(child)
        raise
    if answer is None:
        return f"crashed: it {describe_exit(_retire(child))}"
    idle.append(child)
    return answer


@contextmanager
def _deadline(process: subprocess.Popen[bytes], seconds: float) -> Iterator[None]:
    """Kill the process if the block outlasts its time, or is left by an exception such as Ctrl-C."""
    expired = threading.Event()

    def expire() -> None:
        expired.set()
        process.kill()

    timer = threading.Timer(seconds, expire)
    timer.daemon = True
    timer.start()
    try:
        yield
    except BaseException:
        process.kill()
        process.wait()
        raise
    finally:
        timer.cancel()
    if expired.is_set():
        raise timed_out("the embedded engine", seconds)


def _retire(child: subprocess.Popen[bytes]) -> int:
    child.communicate()
    return child.returncode


@atexit.register
def _retire_all() -> None:
    for child in _idle.pop(os.getpid(), []):
        child.kill()
        _retire(child)
