"""Times Sionna's whole chain once, and prints JSON. bench/peer.py runs it where Sionna lives."""

import argparse
import json
import time
from importlib import import_module, metadata
from typing import Any


def build_chain(arguments: argparse.Namespace, batch: int) -> Any:
    """A function that goes from random bits to the count of block errors, for one batch."""
    on_torch = metadata.version("sionna-no-rt").startswith("2.")
    framework = import_module("torch" if on_torch else "tensorflow")
    phy = import_module("sionna.phy")
    source = phy.mapping.BinarySource()
    encoder = phy.fec.ldpc.LDPC5GEncoder(arguments.k, arguments.n)
    decoder = phy.fec.ldpc.LDPC5GDecoder(
        encoder,
        cn_update=arguments.rule,
        cn_schedule=arguments.schedule,
        num_iter=arguments.iterations,
    )
    snr = 10 ** (arguments.snr / 10)

    # Real BPSK is written out, since Sionna's mapper, complex noise and demapper cost more.
    def chain() -> Any:
        bits = source([batch, arguments.k])
        sent = 2 * encoder(bits) - 1
        noise = framework.randn_like(sent) if on_torch else framework.random.normal(sent.shape)
        decided = decoder(2 * snr * sent + 2 * snr**0.5 * noise)
        return phy.utils.count_block_errors(bits, decided)

    if not on_torch:
        return framework.function(chain, jit_compile=arguments.compiled)
    framework.set_grad_enabled(False)
    framework.set_num_threads(1)
    return framework.compile(chain) if arguments.compiled else chain


def time_chain(arguments: argparse.Namespace, batch: int) -> dict[str, float]:
    chain = build_chain(arguments, batch)
    int(chain())  # This compiles it.
    frames = errors = 0
    start = time.process_time()
    while (seconds := time.process_time() - start) < arguments.seconds:
        errors += int(chain())
        frames += batch
    return {"batch": batch, "rate": frames / seconds, "frames": frames, "errors": errors}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("k", "n", "iterations"):
        parser.add_argument(f"--{name}", type=int, required=True)
    parser.add_argument("--snr", type=float, required=True)
    parser.add_argument("--rule", required=True)
    parser.add_argument("--schedule", required=True)
    parser.add_argument("--batches", type=int, nargs="+", required=True)
    parser.add_argument("--compiled", action="store_true")
    parser.add_argument("--seconds", type=float, default=1)
    arguments = parser.parse_args()
    print(json.dumps([time_chain(arguments, batch) for batch in arguments.batches]))


if __name__ == "__main__":
    main()
