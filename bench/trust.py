#!/usr/bin/env python3
"""Checks what the searches and the surrogate claim, on the catalogue's codes and on many seeds."""

import argparse
import json
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from catalogue import BUDGETS, DECODERS, baselines_of, path_of, record_of
from yardstick import MIN_SUM_L5, ROOT, run

# No constant of either search was tuned on these.
UNSEEN = (
    (128, 256, "spa-f10"),
    (200, 240, "spa-f10"),
    (1080, 1296, "spa-f10"),
    (64, 192, "min-sum-l5"),
)


class Checks:
    def __init__(self, program: Path) -> None:
        self.program = program

    def spat(self, *words: object) -> Any:
        return run([self.program, *words, "--json", "--quiet"]).json()

    def compare(self, baseline: Any, rival: object, *words: object) -> Any:
        with tempfile.NamedTemporaryFile("w") as file:
            print(json.dumps(baseline), file=file, flush=True)
            return self.spat("compare", file.name, rival, *words)

    def coverage(self) -> None:
        """How often a search's interval holds its pattern's gain, measured ten times as finely."""
        setting = ["--iterations", 3, "--target-bler", 0.05]

        @cache
        def truth(pattern: str) -> float:
            loss = self.compare(json.loads(pattern), "5g", *setting, "--tolerance", 0.01)
            return -float(loss["gain_db"])

        for method in (["spat", "--max-errors", 50], ["best", "--budget-frames", "1e5"]):
            covered = 0
            for seed in range(1, 101):
                words = ["--k", 16, "--n", 32, *setting, "--tolerance", 0.1, "--seed", seed]
                result = self.spat("optimize", *words, "--method", *method)
                gain_db = truth(json.dumps(result["pattern"]))
                covered += result["gain_low"] <= gain_db <= result["gain_high"]
            print(f"--method {method[0]}: {covered} of 100 intervals cover the gain", flush=True)

    def against_spat(self) -> None:
        """The gain of the catalogue's pattern, from --method best, over SPAT's."""
        for k, n, decoder in UNSEEN:
            flags = MIN_SUM_L5 if decoder == "min-sum-l5" else []
            found = self.spat("optimize", "--k", k, "--n", n, *flags, "--tolerance", 1)
            gain = self.compare(found["pattern"], path_of(k, n, decoder), *flags)
            print(
                f"({k},{n}) {decoder}: {gain['gain_db']:.3f}"
                f" ({gain['gain_low']:.3f} to {gain['gain_high']:.3f}) dB over SPAT, with"
                f" {record_of(k, n, decoder)['budget_frames']:.1e} frames"
                f" against {found['search_frames']:.1e}",
                flush=True,
            )

    def surrogate(self) -> None:
        """The simulated operating point less the predicted one, for 5G and for the catalogue."""
        for k, n in BUDGETS:
            errors = []
            for decoder in DECODERS:
                flags = MIN_SUM_L5 if decoder == "min-sum-l5" else []
                record = record_of(k, n, decoder)
                found_db = record["found"]["snr_db"]
                standard_db = found_db + baselines_of(record)["5g"]["gain_db"]
                for pattern, snr_db in (("5g", standard_db), (path_of(k, n, decoder), found_db)):
                    guess = self.spat("predict", "--k", k, "--n", n, "--pattern", pattern, *flags)
                    errors.append(f"{snr_db - guess['snr_db']:+.2f}")
            print(f"({k},{n})", *errors, flush=True)


def main() -> None:
    names = ["coverage", "against_spat", "surrogate"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--only", choices=names, nargs="+", default=names)
    arguments = parser.parse_args()
    for name in arguments.only:
        getattr(Checks(arguments.spat), name)()


if __name__ == "__main__":
    main()
