#!/usr/bin/env python3
"""Draws random codes, decoders and links, and counts 100 plain errors of each near BLER 1e-6.

It prints the rows of calibration_cases.csv, against which calibration.py judges importance
sampling. A case depends on its number alone, and no step here samples by importance.
"""

import argparse
import csv
import json
import math
import random
import subprocess
import sys
from typing import Any

from yardstick import Spat, parse_without_yardstick, with_matrix_path

ERRORS = 100
FIRST_SHORT_CASE = 101
LOWEST_BLER, HIGHEST_BLER = 1e-7, 1e-5
# A case's work is counted in edge updates of f32 min-sum. Cheap cases go to a lower BLER.
LEAST_WORK, MOST_WORK, LIMIT_OF_WORK = 6e10, 2.5e11, 5e11
MATRICES = ("CCSDS_64_128.alist", "96.3.963.txt", "WIMAX_288_576.alist", "wifi_N648_R12.qc")
BITS_PER_SYMBOL = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
COST_OF_RULE = {"spa": 2, "adjusted-min-sum": 8}
COST_OF_PRECISION = {"f32": 1, "i16": 0.5, "i8": 0.3}


def log_uniform(source: random.Random, low: float, high: float) -> float:
    return math.exp(source.uniform(math.log(low), math.log(high)))


def code_flags(source: random.Random, bits_per_symbol: int) -> list[str]:
    kind = source.choices(["5g", "first-bits", "blocks", "matrix"], [13, 2, 3, 2])[0]
    if kind == "matrix":
        return ["--matrix", source.choice(MATRICES)]
    k = round(log_uniform(source, 12, 512))
    rate = source.choice([source.uniform(0.1, 0.9), log_uniform(source, 0.1, 0.9)])
    flags = ["--k", str(k), "--n", str(math.ceil(k / rate / bits_per_symbol) * bits_per_symbol)]
    if kind == "5g":
        return [*flags, "--rv", str(source.choice([0, 0, 1, 2, 3]))]
    if kind == "blocks":
        blocks = sorted(source.sample(range(14), source.randint(1, 3)))
        return [*flags, "--puncture-blocks", ",".join(map(str, blocks))]
    return [*flags, "--pattern", kind]


def draw(source: random.Random) -> tuple[list[str], float]:
    """Returns a case's flags, and the cost of its edge update."""
    modulation = source.choices(list(BITS_PER_SYMBOL), [12, 2, 3, 2, 1])[0]
    rules = ["spa", "adjusted-min-sum", "min-sum", "offset-min-sum", "normalized-min-sum"]
    rule = source.choices(rules, [3, 1, 2, 3, 2])[0]
    precision = "f32" if rule in COST_OF_RULE else source.choice(["f32", "i16", "i8", "i8"])
    flags = code_flags(source, BITS_PER_SYMBOL[modulation])
    flags += ["--rule", rule, "--precision", precision]
    flags += ["--schedule", source.choice(["flooding", "layered"])]
    flags += ["--iterations", str(source.choice([3, 5, 8, 10, 20, 50]))]
    flags += ["--early-stop"] if source.random() < 0.85 else []
    flags += ["--modulation", modulation]
    flags += ["--demapper", source.choice(["exact", "max-log"])] if "qam" in modulation else []
    return flags, COST_OF_RULE.get(rule, 1) * COST_OF_PRECISION[precision]


def draw_short(source: random.Random) -> tuple[list[str], float]:
    """Draws min-sum on a short 5G code of low rate, where a few bits mislead the whole graph."""
    while True:
        flags, cost = draw(source)
        is_short = "--rv" in flags and int(flags[1]) <= min(64, int(flags[3]) / 3)
        is_min_sum = flags[flags.index("--rule") + 1] not in COST_OF_RULE
        if is_short and is_min_sum and int(flags[flags.index("--iterations") + 1]) >= 8:
            return flags, cost


class UnsuitableError(Exception):
    """The flags give no code, or its BLER cannot be counted in this range."""


def count(programs: Spat, flags: list[str], snr_db: float, *limits: object) -> Any:
    words = ["simulate", *with_matrix_path(flags), "--snr", snr_db, *limits]
    words += ["--json", "--quiet", "--backend", "cpu", "--threads", 1]
    done = subprocess.run(
        [programs.spat_path, *map(str, words)], capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise UnsuitableError
    return json.loads(done.stdout)


def locate(programs: Spat, flags: list[str], target: float) -> float:
    """Walks down the curve by plain counts, and extends its last slope to the target."""
    snr_db, step = -12.0, 1.0
    last = (snr_db - step, 1.0)
    while snr_db < 40:
        limits = ("--max-errors", 25, "--max-frames", math.ceil(10 / target))
        point = count(programs, flags, snr_db, *limits)["points"][0]
        bler = max(point["block_errors"], 0.5) / point["frames"]
        slope = max(math.log(last[1] / bler) / (snr_db - last[0]), 0.5)
        if bler < 25 * target:
            return round(snr_db + math.log(bler / target) / (1.1 * slope), 2)
        if bler < 0.3 and slope == 0.5 and last[1] < 1e-2:
            raise UnsuitableError
        step = 0.5 if bler > 0.3 else min(math.log(bler / max(bler / 12, 10 * target)) / slope, 1)
        last = (snr_db, bler)
        snr_db = round(snr_db + step, 2)
    raise UnsuitableError


def counted(programs: Spat, source: random.Random, number: int) -> list[object]:
    flags, cost = draw(source) if number < FIRST_SHORT_CASE else draw_short(source)
    # One frame far above the waterfall shows the least that a frame costs.
    clean = count(programs, flags, 40, "--max-frames", 64)
    if clean["points"][0]["block_errors"] != 0:
        raise UnsuitableError
    iterations = clean["points"][0]["mean_iterations"] + ("--early-stop" in flags) * 1.5
    work = cost * clean["edges"] * iterations + (4 if "bpsk" in flags else 10) * clean["n"]
    target = ERRORS * work / log_uniform(source, LEAST_WORK, MOST_WORK)
    target = min(max(target, 1.6 * LOWEST_BLER), 0.7 * HIGHEST_BLER)
    if ERRORS * work / target > LIMIT_OF_WORK:
        raise UnsuitableError
    snr_db = locate(programs, flags, target)
    most = math.ceil(ERRORS / max(target / 4, LOWEST_BLER))
    for seed in range(1000, 1004):
        limits = ("--max-errors", ERRORS, "--max-frames", most, "--seed", seed)
        point = count(programs, flags, snr_db, *limits)["points"][0]
        if point["block_errors"] >= ERRORS and point["bler"] <= HIGHEST_BLER:
            return [" ".join(flags), snr_db, point["frames"], point["block_errors"]]
        snr_db = round(snr_db + (0.2 if point["bler"] > target else -0.3), 2)
    raise UnsuitableError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first case's number, which is its seed")
    parser.add_argument("last", type=int)
    programs, arguments = parse_without_yardstick(parser)
    table = csv.writer(sys.stdout, lineterminator="\n")
    for number in range(arguments.first, arguments.last + 1):
        source = random.Random(number)
        while True:
            try:
                table.writerow([number, *counted(programs, source, number)])
                break
            except UnsuitableError:
                continue
        sys.stdout.flush()


if __name__ == "__main__":
    main()
