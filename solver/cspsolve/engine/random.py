"""Random numbers for kernels, the same on every machine."""

import hashlib

from cspsolve.jit import State, kernel
from cspsolve.jit.native import shift_right

MULTIPLIER = 0x2545F4914F6CDD1D


class Random(State):
    """Marsaglia's xorshift, scrambled by a multiplication. Each `purpose` has its own stream."""

    word: int

    def __init__(self, seed: int, purpose: str) -> None:
        digest = hashlib.sha256(f"{purpose} {seed}".encode()).digest()
        self.word = int.from_bytes(digest[:7], "little") | 1

    @kernel(inline=True)
    def bits(self) -> int:
        """53 random bits."""
        word = self.word
        word ^= shift_right(word, 12)
        word ^= word << 25
        word ^= shift_right(word, 27)
        self.word = word
        return shift_right(word * MULTIPLIER, 11)

    @kernel(inline=True)
    def fraction(self) -> float:
        return self.bits() / (1 << 53)

    @kernel(inline=True)
    def below(self, limit: int) -> int:
        return self.bits() % limit
