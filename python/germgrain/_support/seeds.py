"""What a user may pass as a seed, and the bits that it stands for."""

import secrets
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array

SeedLike = int | np.random.SeedSequence | np.random.Generator | None


def seed_words(seed: Any) -> tuple[int, int]:
    """The 128 bits that a seed stands for. A Generator is advanced."""
    words: Array
    if isinstance(seed, np.random.Generator):
        words = seed.integers(2**64, size=2, dtype=np.uint64)
    elif isinstance(seed, np.random.SeedSequence):
        words = seed.generate_state(2, np.uint64)
    elif seed is None:
        return seed_words(np.random.SeedSequence())
    else:
        number = checks.integer("seed, unless None, a SeedSequence or a Generator,", seed, 0)
        if number >= 2**128:
            return seed_words(np.random.SeedSequence(number))
        return number % 2**64, number >> 64
    return int(words[0]), int(words[1])


def seed_number(seed: Any) -> int:
    """The integer seed that gives the same sample. A fresh one has 53 bits, which JSON keeps."""
    if seed is None:
        return secrets.randbits(53)
    low, high = seed_words(seed)
    return low + (high << 64)
