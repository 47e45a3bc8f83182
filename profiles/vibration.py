"""The random vibration spectrum of the mtbf standard's table 2."""

import math

LOW_HZ, FLAT_FROM_HZ, FLAT_TO_HZ, HIGH_HZ = 20.0, 80.0, 350.0, 2000.0
SLOPE_DB_PER_OCTAVE = 3.0


def vibration_grms(flat_g2_per_hz: float) -> float:
    """Return the g rms of the spectrum whose flat part has this density."""
    exponent = SLOPE_DB_PER_OCTAVE / (10 * math.log10(2))
    rising = FLAT_FROM_HZ / (1 + exponent) * (1 - (LOW_HZ / FLAT_FROM_HZ) ** (1 + exponent))
    falling = FLAT_TO_HZ / (1 - exponent) * ((HIGH_HZ / FLAT_TO_HZ) ** (1 - exponent) - 1)
    return math.sqrt(flat_g2_per_hz * (rising + FLAT_TO_HZ - FLAT_FROM_HZ + falling))
