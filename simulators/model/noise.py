"""Measurement noise that depends on the seed and the time, never on how often it is read."""

import random
import zlib

_PERIOD_S = 8191  # a prime, so that no sampling period falls into step with it
_dice = random.Random(0)
_VALUES = tuple(_dice.uniform(-1.0, 1.0) for _ in range(_PERIOD_S))


class Noise:
    """One sensor's noise: uniform between -1 and 1, with a new value each second."""

    __slots__ = ("_offset_s",)

    def __init__(self, seed: int, sensor: str) -> None:
        self._offset_s = zlib.crc32(f"{seed}/{sensor}".encode()) % _PERIOD_S

    def at(self, now_s: float) -> float:
        return _VALUES[(self._offset_s + int(now_s)) % _PERIOD_S]
