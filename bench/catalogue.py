#!/usr/bin/env python3
"""Finds the catalogue's missing patterns, and writes its table and chart into the docs."""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

from yardstick import MIN_SUM_L5, ROOT, run

FOLDER = ROOT / "configs/catalogue"
PAGE = ROOT / "docs/catalogue.md"
CHART = ROOT / "docs/figures/catalogue-gains.svg"
DECODERS = {"spa-f10": ["--vary", "blocks,bits,fillers"], "min-sum-l5": MIN_SUM_L5}
# Each code's budget for each decoder, in frames; None is 120 seconds.
BUDGETS = {
    (64, 128): (None, None),
    (64, 192): ("4e7", "8e7"),
    (128, 256): ("3e7", "6e7"),
    (200, 240): ("3e7", "6e7"),
    (256, 384): ("2e7", "4e7"),
    (384, 512): (None, None),
    (512, 1536): ("3e6", "8e6"),
    (1024, 2048): ("2e6", "6e6"),
    (1080, 1296): ("3e6", "8e6"),
    (2048, 4096): (None, None),
    (3072, 4096): ("8e5", "2e6"),
    (4096, 6144): ("5e5", "1.5e6"),
}


def path_of(k: int, n: int, decoder: str) -> Path:
    return FOLDER / f"{k}-{n}-{decoder}.json"


def find(spat: Path, out: Path, k: int, n: int, decoder: str, frames: str | None) -> None:
    words = ["optimize", "--k", str(k), "--n", str(n), "--method", "best", *DECODERS[decoder]]
    words += ["--budget-frames", frames] if frames else ["--budget", "120"]
    folder = out / path_of(k, n, decoder).stem
    run([spat, *words, "--out", folder, "--quiet"])
    pattern = json.loads((folder / "pattern.json").read_text())
    pattern["found_by"] = {"command": " ".join(["spat", *words]), **pattern["found_by"]}
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in pattern.items()]
    path_of(k, n, decoder).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_of(k: int, n: int, decoder: str) -> Any:
    return json.loads(path_of(k, n, decoder).read_text())["found_by"]


def baselines_of(record: Any) -> dict[str, Any]:
    return {baseline["name"]: baseline for baseline in record["baselines"]}


def table_row(k: int, n: int) -> str:
    cells = [f"({k},{n})", f"{k / n:.2f}"]
    for decoder in DECODERS:
        record = record_of(k, n, decoder)
        baselines = baselines_of(record)
        cells.append(f"{record['found']['snr_db']:.2f}")
        cells += [
            f"{one['gain_db']:.2f}" for name, one in baselines.items() if name != "5g-natural"
        ]
        cells.append(f"{record['found']['edges'] / baselines['5g']['edges']:.2f}")
    return f"| {' | '.join(cells)} |"


def write_table() -> None:
    lines = PAGE.read_text().splitlines()
    first = next(index for index, line in enumerate(lines) if line.startswith("|---")) + 1
    rest = [line for line in lines[first:] if not line.startswith("| (")]
    rows = [table_row(k, n) for k, n in BUDGETS]
    PAGE.write_text("\n".join([*lines[:first], *rows, *rest]) + "\n")


def draw_chart() -> None:
    bars = (
        ("spa-f10", "5g", "SPA F10", "#0072b2"),
        ("min-sum-l5", "5g", "min-sum L5, over 5G in natural order", "#e69f00"),
        ("min-sum-l5", "5g-best-order", "min-sum L5, over 5G in its best order", "#009e73"),
    )
    rows = []
    for k, n in BUDGETS:
        gains = [baselines_of(record_of(k, n, decoder))[name] for decoder, name, _, _ in bars]
        cells = [f"{gain['gain_db']} {gain['gain_low']} {gain['gain_high']}" for gain in gains]
        rows.append(f'"({k},{n})" {" ".join(cells)}')
    plots = [
        f"$gains using {3 * index + 2}:{3 * index + 3}:{3 * index + 4}:xticlabels(1)"
        f" title '{title}' linecolor rgb '{colour}'"
        for index, (_, _, title, colour) in enumerate(bars)
    ]
    script = [
        "$gains << END",
        *rows,
        "END",
        "set terminal svg size 900,440 font 'sans,13' background 'white'",
        f"set output '{CHART}'",
        "set style data histograms",
        "set style histogram errorbars gap 1 linewidth 1",
        "set style fill solid border rgb '#333333'",
        "set key above",
        "set grid ytics",
        "set xtics rotate by -35 nomirror",
        "set xlabel 'code (k,n)'",
        "set ylabel 'gain at BLER 1e-3 (dB)'",
        "set yrange [*<0:*]",
        f"plot [-0.7:{len(rows) - 0.3}] {', '.join(plots)}",
    ]
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spat", type=Path, default=ROOT / "build/spat")
    parser.add_argument("--out", type=Path, default=ROOT / "results/catalogue")
    arguments = parser.parse_args()
    for (k, n), budgets in BUDGETS.items():
        for decoder, frames in zip(DECODERS, budgets, strict=True):
            if not path_of(k, n, decoder).exists():
                find(arguments.spat, arguments.out, k, n, decoder, frames)
    write_table()
    draw_chart()


if __name__ == "__main__":
    main()
