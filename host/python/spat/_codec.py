"""Encoding and decoding of NumPy arrays. The last axis is a frame, and any before it a batch."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spat import _core
from spat._keywords import Value, flags_of


def frames_of(values: ArrayLike, length: int, what: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"expected {length} {what} a frame, found values of type {array.dtype}")
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"expected {length} {what} a frame, found the shape {array.shape}; "
            "put each frame along the last axis"
        )
    return array


class Code:
    """A code with its pattern, or a transport block.

    It takes the keywords of `spat encode`, such as `k` or `tbs`, `n`, `pattern`, `matrix`,
    `retransmit` and `modulation`. Positions count from 0 in the whole codeword, fillers and all. A
    transport block's codeword is those of its code blocks in turn.
    """

    k: int
    """Information bits."""
    n: int
    """Bits in the first transmission."""
    pattern: dict[str, Any]
    """As in a pattern file. Any function takes it as `pattern`."""
    fields: dict[str, Any]
    """The JSON of `spat code`."""
    information_positions: NDArray[np.int64]
    sent_positions: NDArray[np.int64]
    """Of the bits that `encode` gives: each transmission in turn, after the interleaver."""

    def __init__(self, **keywords: Value) -> None:
        self._code = _core.Code(flags_of(keywords))
        self.fields = self._code.fields()
        self.k, self.n, self.pattern = (self.fields[name] for name in ("k", "n", "pattern"))
        self.information_positions = self._code.information().astype(np.int64)
        self.sent_positions = self._code.sent().astype(np.int64)

    def __repr__(self) -> str:
        return f"<spat.Code k={self.k} n={self.n} Z={self.fields['lifting']}>"

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """The bits sent, for frames of k bits."""
        return self._encode(bits, whole=False)

    def codeword(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """The whole codewords, with a bit for each column of the parity-check matrix."""
        return self._encode(bits, whole=True)

    def parity_check_matrix(self, *, sparse: bool = False) -> Any:
        """The whole lifted matrix: an array of 0 and 1 or, if `sparse`, SciPy's `csr_array`."""
        rows, columns = self._code.ones().reshape(-1, 2).T
        if sparse:
            from scipy.sparse import csr_array

            return csr_array((np.ones(len(rows), np.uint8), (rows, columns)), self._code.shape())
        matrix = np.zeros(self._code.shape(), np.uint8)
        matrix[rows, columns] = 1
        return matrix

    def _encode(self, bits: ArrayLike, *, whole: bool) -> NDArray[np.uint8]:
        frames = frames_of(bits, self.k, "bits")
        if not ((frames == 0) | (frames == 1)).all():
            raise ValueError(f"expected {self.k} bits a frame, each 0 or 1")
        length = self._code.shape()[1] if whole else len(self.sent_positions)
        output = np.empty((*frames.shape[:-1], length), np.uint8)
        self._code.encode(np.ascontiguousarray(frames, np.uint8), whole, output)
        return output


class Decoded(NamedTuple):
    """All that a decoder knows of each frame."""

    bits: NDArray[np.uint8]
    posteriors: NDArray[np.float32]
    iterations: NDArray[np.int32]
    syndrome_ok: NDArray[np.bool_]


class Received(NamedTuple):
    """Transport blocks with the verdicts of their CRCs, and of each code block's."""

    bits: NDArray[np.uint8]
    crc_ok: NDArray[np.bool_]
    code_block_crc_ok: NDArray[np.bool_]


class Decoder:
    """A decoder for a code, on the GPUs or else the CPU.

    It takes the keywords of `spat decode` that set the decoder and the back end, such as `rule`,
    `schedule`, `iterations`, `precision` and `threads`. An LLR is log P(0)/P(1), which is the
    opposite of Sionna's sign.
    """

    code: Code
    backend: str
    """Either "cpu" or "cuda"."""

    def __init__(self, code: Code, **keywords: Value) -> None:
        self.code = code
        self._decoder = _core.Decoder(code._code, flags_of(keywords))
        self.backend = self._decoder.backend()

    def decode(self, llrs: ArrayLike, *, soft: bool = False) -> NDArray[Any]:
        """The k information bits of each frame of LLRs or, if `soft`, their posterior LLRs."""
        decoded = self.decode_in_full(llrs)
        return decoded.posteriors if soft else decoded.bits

    def decode_in_full(self, llrs: ArrayLike) -> Decoded:
        """The bits and their posteriors, with each frame's iterations and syndrome."""
        return self._decode(llrs)[0]

    def decode_with_crc(self, llrs: ArrayLike) -> Received:
        """The bits of each transport block, and which of its CRCs hold."""
        if "tbs" not in self.code.fields:
            raise ValueError("only a transport block has CRCs; give the Code tbs in place of k")
        return self._decode(llrs)[1]

    def _decode(self, llrs: ArrayLike) -> tuple[Decoded, Received]:
        frames = frames_of(llrs, len(self.code.sent_positions), "LLRs")
        batch = frames.shape[:-1]
        posteriors = np.empty((*batch, self.code.k), np.float32)
        iterations = np.empty(batch, np.int32)
        holding = np.empty(batch, np.uint8)
        crcs = np.empty(batch, np.uint8)
        block_crcs = np.empty((*batch, self.code.fields.get("code_blocks", 1)), np.uint8)
        with np.errstate(over="ignore"):
            narrow = np.ascontiguousarray(frames, np.float32)
        self._decoder.decode(narrow, posteriors, iterations, holding, crcs, block_crcs)
        bits = (posteriors < 0).view(np.uint8)
        return (
            Decoded(bits, posteriors, iterations, holding.view(np.bool_)),
            Received(bits, crcs.view(np.bool_), block_crcs.view(np.bool_)),
        )
