"""Logarithm and exponential of float32 vectors, good to a few units in the last place."""

import math

from sdsr_core.kernels.jit import helper
from sdsr_core.kernels.simd import Vector, bits_of, from_bits, maximum, to_float

LN2 = math.log(2)
ONE_BITS = 0x3F800000
ROOT_HALF_BITS = 0x3F3504F3
# Adding this leaves a number's nearest integer in the lowest bits.
ROUNDER = 1.5 * 2**23


@helper
def log(x: Vector) -> Vector:
    """For positive, normal numbers."""
    shifted = bits_of(x) + (ONE_BITS - ROOT_HALF_BITS)
    mantissa = from_bits((shifted & 0x7FFFFF) + ROOT_HALF_BITS)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    zz = z * z
    return to_float((shifted >> 23) - 127) * LN2 + z * (((zz * (2 / 7) + 2 / 5) * zz + 2 / 3) * zz + 2.0)


@helper
def exp(x: Vector) -> Vector:
    """For x up to 80. Anything under -80 counts as -80."""
    x = maximum(x, -80.0)
    rounded = x * (1 / LN2) + ROUNDER
    r = x - (rounded - ROUNDER) * LN2
    series = (((((r * (1 / 720) + 1 / 120) * r + 1 / 24) * r + 1 / 6) * r + 0.5) * r + 1.0) * r + 1.0
    return from_bits(bits_of(series) + (bits_of(rounded) << 23))
