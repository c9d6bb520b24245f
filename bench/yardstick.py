"""Runs spat and the yardstick, an independent simulator that judges its speed and its patterns."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Code:
    k: int
    n: int
    snr_db: float
    """Near the operating point of SPA with 10 flooding iterations."""

    def __str__(self) -> str:
        return f"({self.k},{self.n})"

    def flags(self) -> list[str]:
        return ["--k", str(self.k), "--n", str(self.n)]


CODES = (Code(64, 128, 4.5), Code(384, 512, 5.96), Code(2048, 4096, 2.6))
MIN_SUM_L5 = ["--rule", "min-sum", "--schedule", "layered", "--iterations", "5"]


@dataclass(frozen=True)
class Run:
    """A finished process."""

    output: str
    seconds: float
    cpu_seconds: float
    peak_megabytes: float

    def json(self) -> Any:
        return json.loads(self.output)


def run(command: Sequence[object], variables: Mapping[str, str] | None = None) -> Run:
    words = [str(word) for word in command]
    start = time.perf_counter()
    environment = {**os.environ, **(variables or {})}
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(words)}")
    seconds = time.perf_counter() - start
    return Run(output, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


@dataclass(frozen=True)
class Spat:
    spat_path: Path

    def spat(self, *words: object) -> Run:
        return run([self.spat_path, *words, "--json", "--quiet", "--backend", "cpu"])


@dataclass(frozen=True)
class Programs(Spat):
    yardstick_path: Path
    base_graphs: Path

    def run_yardstick(
        self, code: Code, *words: object, variables: Mapping[str, str] | None = None
    ) -> Run:
        return run([self.yardstick_path, self.base_graphs, code.k, code.n, *words], variables)

    def yardstick(
        self, code: Code, *words: object, variables: Mapping[str, str] | None = None
    ) -> list[float]:
        output = self.run_yardstick(code, *words, variables=variables).output
        return [float(word) for word in output.split()]

    def yardstick_rate(self, code: Code, decoder: str, frames: int) -> float:
        """Frames per CPU-second, for a decoder in the yardstick's words such as 'spa f 10'."""
        return self.yardstick(code, *decoder.split(), "bler", code.snr_db, frames)[2]

    def yardstick_operating_point(
        self, code: Code, decoder: str, pattern: Any, errors: int
    ) -> float:
        """The SNR at BLER 1e-3 of a pattern file's contents."""
        lifting = pattern["lifting"]
        held = Counter(position // lifting for position in positions(pattern["information"]))
        variables = {
            "BG": str(pattern["base_graph"]),
            "LIFTING": str(lifting),
            "INFO": ",".join(str(held[block]) for block in range(max(held) + 1)),
        }
        if "layer_order" in pattern:
            variables["LAYERS"] = ",".join(map(str, pattern["layer_order"]))
        with tempfile.NamedTemporaryFile("w") as file:
            print(*positions(pattern["sent"]), file=file, flush=True)
            words = [*decoder.split(), "op", 1e-3, errors, f"@{file.name}"]
            return self.yardstick(code, *words, variables=variables)[0]


def positions(runs: list[list[int]]) -> list[int]:
    return [first + offset for first, count in runs for offset in range(count)]


def reference_data() -> Path:
    reference = Path(os.environ.get("SPAT_REFERENCE_DATA", ROOT.parent / "shared"))
    return reference / "data" if (reference / "data").is_dir() else reference


def with_matrix_path(flags: list[str]) -> list[object]:
    folder = reference_data() / "matrices"
    before = ["", *flags]
    return [folder / word if before[at] == "--matrix" else word for at, word in enumerate(flags)]


def parse_without_yardstick(parser: argparse.ArgumentParser) -> tuple[Spat, argparse.Namespace]:
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    arguments = parser.parse_args()
    if not arguments.spat.exists():
        parser.error(f"{arguments.spat} does not exist")
    return Spat(arguments.spat.resolve()), arguments


def parse_arguments(parser: argparse.ArgumentParser) -> tuple[Programs, argparse.Namespace]:
    parser.add_argument("yardstick", type=Path, help="the yardstick's executable")
    parser.add_argument("--base-graphs", type=Path, default=reference_data() / "base_graphs")
    spat, arguments = parse_without_yardstick(parser)
    for path in (arguments.yardstick, arguments.base_graphs):
        if not path.exists():
            parser.error(f"{path} does not exist")
    return Programs(spat.spat_path, arguments.yardstick.resolve(), arguments.base_graphs), arguments
