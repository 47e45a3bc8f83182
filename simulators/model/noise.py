"""Measurement noise that depends on the seed and the time, never on how often it is read."""

import zlib

_MASK = (1 << 64) - 1


class Noise:
    """One sensor's noise: uniform between -1 and 1, with a new value each second."""

    def __init__(self, seed: int, sensor: str) -> None:
        self._key = zlib.crc32(f"{seed}/{sensor}".encode()) << 32

    def at(self, now_s: float) -> float:
        mixed = (self._key + int(now_s)) * 0x9E3779B97F4A7C15 & _MASK
        mixed = (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9 & _MASK
        return mixed / (1 << 63) - 1.0
