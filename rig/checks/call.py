"""A script that calls a user's check function and prints its answer as a program would."""

import importlib
import runpy
import sys
from collections.abc import Coroutine


def call(target: str, serial: str) -> str:
    source, _, name = target.rpartition(":")
    sys.path.insert(0, "")
    if source.endswith(".py"):
        function = runpy.run_path(source)[name]
    else:
        function = getattr(importlib.import_module(source), name)
    answer = function(serial)
    if isinstance(answer, Coroutine):
        import asyncio

        answer = asyncio.run(answer)
    if answer is None:
        raise TypeError(f"{name} returned nothing: return True, False, a number or a text")
    # By its text, since numpy's booleans are no bools.
    return {"True": "PASS", "False": "FAIL"}.get(str(answer), str(answer))


if __name__ == "__main__":
    last_line = f"\n{call(*sys.argv[1:3])}\n"
    sys.stdout.flush()
    sys.stdout.buffer.write(last_line.encode())
