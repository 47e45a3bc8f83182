"""Runs and times whole durarig commands."""

import subprocess
import sys
import time

DURARIG = (sys.executable, "-m", "rig")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def start(*arguments: object, **streams: object) -> subprocess.Popen:
    return subprocess.Popen([*DURARIG, *map(str, arguments)], **QUIET | streams)


def seconds(*arguments: object) -> float:
    began_s = time.perf_counter()
    if status := start(*arguments).wait():
        raise RuntimeError(f"durarig {arguments} ended with status {status}")
    return time.perf_counter() - began_s
