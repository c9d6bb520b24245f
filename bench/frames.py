#!/usr/bin/env python3
"""Prints the CPU time of `decode` from .npy to .npy over that of `simulate`, and its memory.

Run it with a Python that has NumPy, such as build/tools/bin/python.
"""

import argparse
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
from yardstick import CODES, MIN_SUM_L5, parse_without_yardstick, run

CODE = CODES[0]
DECODERS = {
    "SPA F10": [],
    "min-sum L5": MIN_SUM_L5,
    "min-sum L5, i8": [*MIN_SUM_L5, "--precision", "i8"],
}


def write_frames(spat: Path, folder: Path, frames: int, kind: str) -> None:
    random = np.random.default_rng(1)
    np.save(folder / "bits.npy", random.integers(0, 2, (frames, CODE.k), np.uint8))
    encode = [str(spat), "encode", *CODE.flags(), "bits.npy", "--output", "sent.npy"]
    subprocess.run(encode, cwd=folder, check=True)
    snr = 10 ** (CODE.snr_db / 10)
    signs = 1 - 2 * np.load(folder / "sent.npy").astype(np.float32)
    noise = random.standard_normal(signs.shape, np.float32)
    np.save(folder / "llrs.npy", (2 * snr * signs + 2 * snr**0.5 * noise).astype(kind))


def block_errors(folder: Path) -> int:
    return int((np.load(folder / "out.npy") != np.load(folder / "bits.npy")).any(axis=1).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--type", default="float32", help="of the LLRs")
    parser.add_argument("--repeats", type=int, default=5)
    programs, arguments = parse_without_yardstick(parser)
    spat = programs.spat_path
    print("| decoder | decode over simulate | with --soft | peak MB | block errors of each |")
    print("|---|---|---|---|---|")
    # The arrays stay in a helper, since a child's peak memory starts at its parent's.
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as helper:
        folder = Path(name)
        helper.submit(write_frames, spat, folder, arguments.frames, arguments.type).result()
        for label, decoder in DECODERS.items():
            common = [*CODE.flags(), *decoder, "--threads", "1"]
            limits = ["--snr", CODE.snr_db, "--max-frames", arguments.frames, "--max-errors", 0]
            decode = [spat, "decode", *common, "--quiet", "--backend", "cpu", folder / "llrs.npy"]
            hard, soft = [], []
            for _ in range(arguments.repeats):
                simulated = programs.spat("simulate", *common, *limits)
                decoded = run([*decode, "--output", folder / "out.npy"])
                hard.append(decoded.cpu_seconds / simulated.cpu_seconds)
                with_llrs = run([*decode, "--soft", "--output", folder / "soft.npy"])
                soft.append(with_llrs.cpu_seconds / simulated.cpu_seconds)
            found = helper.submit(block_errors, folder).result()
            print(
                f"| {label} | {median(hard):.2f} | {median(soft):.2f} |",
                f"{decoded.peak_megabytes:.0f} |",
                f"{found}, {simulated.json()['points'][0]['block_errors']} |",
            )


if __name__ == "__main__":
    main()
