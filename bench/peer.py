#!/usr/bin/env python3
"""Times Sionna's whole chain beside spat's, on one core.

It installs each version of Sionna from PyPI into build-peer/, which takes several gigabytes, and
keeps the fastest of its check rules, batch sizes, and modes: compiled (XLA or torch.compile), or
plain (a TensorFlow graph, or eager PyTorch).
"""

import argparse
import json
import os
import subprocess
import sys
import venv
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from yardstick import CODES, ROOT, Code, run

# Releases from 2.0 on use PyTorch, and earlier ones TensorFlow.
VERSIONS = ("2.2.0",)
BITS_IN_A_BATCH = (2**14, 2**17)


@dataclass(frozen=True)
class Decoder:
    name: str
    rule: str
    sionna_rules: tuple[str, ...]
    schedule: str
    iterations: int

    def flags(self) -> list[object]:
        return ["--schedule", self.schedule, "--iterations", self.iterations]


DECODERS = (
    Decoder("SPA F10", "spa", ("boxplus", "boxplus-phi"), "flooding", 10),
    Decoder("min-sum L5", "min-sum", ("minsum",), "layered", 5),
)


def install(version: str) -> Path:
    """Returns the Python of an environment with this version."""
    folder = ROOT / "build-peer" / f"sionna-{version}"
    python = folder / "bin/python"
    print(f"Installing Sionna {version} in {folder}", file=sys.stderr)
    if not python.exists():
        venv.create(folder, with_pip=True)
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([python, *pip, f"sionna-no-rt=={version}"], check=True)
    return python


def time_sionna(
    python: Path, code: Code, decoder: Decoder, modes: list[str]
) -> tuple[float, float, str]:
    """The best frames a CPU-second, the BLER over all settings, and the best settings."""
    rates = {}
    frames = errors = 0
    for rule, mode in product(decoder.sionna_rules, modes):
        command = [str(python), str(Path(__file__).with_name("peer_chain.py")), *code.flags()]
        command += ["--snr", str(code.snr_db), "--rule", rule, *map(str, decoder.flags())]
        command += ["--batches", *(str(bits // code.n) for bits in BITS_IN_A_BATCH)]
        command += ["--compiled"] if mode == "compiled" else []
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            # XLA refuses the layered schedule, for one.
            reason = done.stderr.strip().rpartition("\n")[2].strip()[:80]
            print(f"left out {decoder.name}, {code}, {rule}, {mode}: {reason}", file=sys.stderr)
            continue
        for result in json.loads(done.stdout):
            rates[f"{rule}, {mode}, batch {result['batch']}"] = result["rate"]
            frames += result["frames"]
            errors += result["errors"]
    if not rates:
        sys.exit(f"Sionna ran {decoder.name} on {code} in no mode")
    best = max(rates, key=rates.__getitem__)
    return rates[best], errors / frames, best


def time_spat(spat: Path, code: Code, decoder: Decoder) -> tuple[float, float]:
    frames = 2**28 // code.n
    flags = ["--snr", code.snr_db, "--rule", decoder.rule, *decoder.flags(), "--backend", "cpu"]
    limits = ["--max-frames", frames, "--max-errors", 0, "--threads", 1]
    done = run([spat, "simulate", *code.flags(), *flags, *limits, "--json", "--quiet"])
    return frames / done.cpu_seconds, done.json()["points"][0]["bler"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--versions", nargs="+", default=VERSIONS)
    modes = ["compiled", "plain"]
    parser.add_argument("--modes", nargs="+", choices=modes, default=modes)
    arguments = parser.parse_args()
    if not arguments.spat.exists():
        parser.error(f"{arguments.spat} does not exist; build it first")
    pythons = {version: install(version) for version in arguments.versions}
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ.update(CUDA_VISIBLE_DEVICES="", TF_CPP_MIN_LOG_LEVEL="3")

    print("Frames a CPU-second on one core, and BLER; first Sionna's, then spat's")
    for (version, python), decoder, code in product(pythons.items(), DECODERS, CODES):
        theirs, their_bler, settings = time_sionna(python, code, decoder, arguments.modes)
        ours, our_bler = time_spat(arguments.spat, code, decoder)
        print(
            f"{version} {decoder.name:10} {code!s:>12} {theirs:8.0f} {ours:9.0f}",
            f"{ours / theirs:6.0f} times  {their_bler:.1e} {our_bler:.1e}  {settings}",
            flush=True,
        )


if __name__ == "__main__":
    main()
