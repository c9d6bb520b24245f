#!/usr/bin/env python3
"""Finds a pattern with spat, and measures its gain again in Sionna's own decoder.

It needs `pip install 'sionna-no-rt<2'`, and takes a few minutes.
"""

import math
from collections.abc import Callable

import numpy as np
import spat
import tensorflow as tf
from sionna.phy.fec.ldpc import LDPC5GEncoder, LDPCBPDecoder

K, N, ITERATIONS = 64, 128, 10
TARGET_BLER = 1e-3
BATCH, FRAMES = 2000, 600_000
noise = np.random.default_rng(1)


def sionna_chain(code: spat.Code) -> Callable[[float], int]:
    """A function from an SNR to the block errors in one batch."""
    # Sionna's lifted matrix has spat's positions, as long as the pattern keeps the standard's Z.
    matrix = LDPC5GEncoder(K, N).pcm.toarray()
    copies = np.bincount(code.sent_positions, minlength=matrix.shape[1])
    systematic = np.arange(matrix.shape[1] - matrix.shape[0])
    fillers = np.setdiff1d(systematic, code.information_positions)

    # For speed alone: a check whose own parity bit is not sent has nothing to say.
    matrix[:, fillers] = 0
    silent = (matrix.sum(axis=0) == 1) & (copies == 0)
    matrix = matrix[~matrix[:, silent].any(axis=1)]
    kept = np.flatnonzero(matrix.any(axis=0))
    decoder = LDPCBPDecoder(matrix[:, kept], cn_update="boxplus-phi", num_iter=ITERATIONS)
    decode = tf.function(decoder, jit_compile=True)

    def block_errors(snr_db: float) -> int:
        bits = noise.integers(0, 2, (BATCH, K))
        sent = 1 - 2.0 * code.codeword(bits)[:, kept]
        mean = 2 * copies[kept] * 10 ** (snr_db / 10)
        llrs = mean * sent + np.sqrt(2 * mean) * noise.standard_normal(sent.shape)
        # spat's LLR is log P(0)/P(1), and Sionna's is the opposite.
        decided = decode(tf.constant(-llrs, tf.float32)).numpy()
        wrong = decided[:, np.searchsorted(kept, code.information_positions)] != bits
        return int(wrong.any(axis=1).sum())

    return block_errors


def operating_point(code: spat.Code, near_db: float) -> tuple[float, float]:
    """The SNR at the target and its variance, from a point on each side of `near_db`."""
    chain = sionna_chain(code)
    low, high = (
        sum(chain(near_db + side) for _ in range(FRAMES // BATCH)) for side in (-0.15, 0.15)
    )
    slope = math.log(low / high) / 0.3
    snr_db = near_db + math.log(math.sqrt(low * high) / FRAMES / TARGET_BLER) / slope
    return snr_db, (1 / low + 1 / high) / 4 / slope**2


def main() -> None:
    found = spat.optimize(k=K, n=N, iterations=ITERATIONS, target_bler=TARGET_BLER)
    print(f"spat:   {found['gain_db']:.3f} +- {found['gain_high'] - found['gain_db']:.3f} dB")
    standard = operating_point(spat.Code(k=K, n=N), found["baseline"]["snr_db"])
    better = operating_point(spat.Code(pattern=found["pattern"]), found["found"]["snr_db"])
    margin = 1.96 * math.sqrt(standard[1] + better[1])
    print(f"Sionna: {standard[0] - better[0]:.3f} +- {margin:.3f} dB", end="")
    print(f", from {standard[0]:.3f} to {better[0]:.3f} dB")


if __name__ == "__main__":
    main()
