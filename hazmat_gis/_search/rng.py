"""Random numbers for kernels, from a state that the caller owns, so that threads cannot disturb a seed."""

import numpy as np

from hazmat_gis._kernel import inner, wide


def new_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@inner
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1), by Vigna's xorshift64*."""
    bits = state[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state[0] = bits
    return wide((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inner
def between(state: np.ndarray, low: int, high: int) -> int:
    """A whole number in [low, high)."""
    return low + int(uniform(state) * (high - low))
