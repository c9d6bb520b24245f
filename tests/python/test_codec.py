import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spat

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def random_bits(*shape):
    return np.random.default_rng(1).integers(0, 2, shape)


@pytest.mark.parametrize(
    "keywords",
    [
        {"k": 64, "n": 128},
        {"k": 30, "n": 48, "modulation": "16qam", "retransmit": [2]},
        {"matrix": HAMMING},
        {"tbs": 24, "mcs": 10, "retransmit": [2], "retransmit_n": [40]},
    ],
)
def test_codewords_meet_the_matrix_and_decode(keywords):
    code = spat.Code(**keywords)
    bits = random_bits(3, 50, code.k)
    words = code.codeword(bits)
    assert not (words @ code.parity_check_matrix().T % 2).any()
    assert (words[..., code.information_positions] == bits).all()
    assert (words[..., code.sent_positions] == code.encode(bits)).all()
    decoded = spat.Decoder(code, early_stop=True).decode_in_full(4 - 8.0 * code.encode(bits))
    assert (decoded.bits == bits).all()
    assert decoded.syndrome_ok.all()
    assert decoded.iterations.max() < 10


def test_a_transport_block_has_a_verdict_for_each_crc():
    code = spat.Code(prbs=24, mcs=16, n_rnti=17, n_id=42)
    assert (code.k, code.n, code.fields["code_blocks"]) == (9480, 14976, 2)
    bits = random_bits(2, code.k)
    words = code.codeword(bits)
    assert not (code.parity_check_matrix(sparse=True) @ words.T % 2).any()
    assert (words[..., code.information_positions] == bits).all()
    llrs = 4 - 8.0 * code.encode(bits)
    llrs[1, :7488] = 4 - 8.0 * random_bits(7488)
    received = spat.Decoder(code).decode_with_crc(llrs)
    assert (received.bits[0] == bits[0]).all()
    assert received.crc_ok.tolist() == [True, False]
    assert received.code_block_crc_ok.tolist() == [[True, True], [False, True]]
    with pytest.raises(ValueError, match="tbs"):
        spat.Decoder(spat.Code(k=8, n=24)).decode_with_crc(np.ones(24))


def test_a_matrix_comes_back_dense_or_sparse():
    sparse = spat.Code(matrix=HAMMING).parity_check_matrix(sparse=True)
    assert (spat.Code(matrix=sparse).parity_check_matrix() == HAMMING).all()


def test_posteriors_are_the_programs():
    llrs = np.random.default_rng(2).normal(1, 2, (128, 5)).astype(np.float32).T
    lines = "\n".join(" ".join(map(str, frame)) for frame in llrs)
    words = ["spat", "decode", "--k=64", "--n=128", "--rule=min-sum", "--soft"]
    printed = subprocess.run(words, input=lines, capture_output=True, text=True, check=True).stdout
    decoder = spat.Decoder(spat.Code(k=64, n=128), rule="min-sum")
    assert (decoder.decode(llrs, soft=True) == np.loadtxt(printed.splitlines(), np.float32)).all()
    assert decoder.decode(llrs[0]).shape == (64,)
    assert decoder.decode(llrs[:0]).shape == (0, 64)


def test_threads_may_share_a_decoder():
    decoder = spat.Decoder(spat.Code(k=64, n=128))
    batches = np.random.default_rng(3).normal(1, 2, (8, 500, 128))
    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(decoder.decode, batches)) == decoder.decode(batches)).all()


def test_bad_arrays_are_refused():
    code = spat.Code(k=8, n=24)
    for call, words in [
        (lambda: code.encode(np.zeros(9)), "expected 8 bits"),
        (lambda: code.encode(np.full(8, 256)), "each 0 or 1"),
        (lambda: spat.Decoder(code).decode(np.zeros((24, 2))), "expected 24 LLRs"),
        (lambda: spat.Decoder(code).decode(np.full(24, np.nan)), "NaN"),
        (lambda: spat.Decoder(code).decode(np.zeros(24, complex)), "complex"),
        (lambda: spat.Decoder(code, n=30), "give it to the Code"),
        (lambda: spat.Code(matrix=2 * HAMMING), "more than 0 and 1"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
