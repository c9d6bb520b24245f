#!/usr/bin/env python3
"""Finds the catalogue's missing patterns, checks each at BLER 1e-6, and writes the docs' tables."""

import argparse
import json
import math
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from yardstick import MIN_SUM_L5, ROOT, run

FOLDER = ROOT / "configs/catalogue"
PAGE = ROOT / "docs/catalogue.md"
CHART = ROOT / "docs/figures/catalogue-gains.svg"
DECODERS = {"spa-f10": [], "min-sum-l5": MIN_SUM_L5}
# Each code's budget for each decoder, in frames; None is 120 seconds.
BUDGETS = {
    (64, 128): (None, None),
    (64, 192): ("4e7", "8e7"),
    (128, 256): ("3e7", "6e7"),
    (200, 240): ("3e7", "6e7"),
    (256, 384): ("2e6", "1e7"),
    (384, 512): (None, "5e6"),
    (512, 1536): ("3e6", "4e6"),
    (1024, 2048): ("2e6", "4e6"),
    (1080, 1296): ("3e6", "8e6"),
    (2048, 4096): (None, "3e6"),
    (3072, 4096): ("8e5", "2e6"),
    (4096, 6144): ("5e5", "1.5e6"),
}
# The entries for other links than BPSK, with their budgets.
QAM = {
    (64, 128, "spa-f10", "16qam"): "8e6",
    (384, 512, "spa-f10", "16qam"): "2e6",
    (384, 512, "min-sum-l5", "256qam"): "8e6",
    (512, 1536, "spa-f10", "256qam"): "8e5",
}
# A free search at BLER 1e-3 gives these an error floor. So most keep a start whose denser extension
# rows protect the weakest bits, and the others aim at a lower BLER.
NARROWED = {
    (256, 384, "spa-f10", "bpsk"): "--puncture-blocks 0,1,15 --vary fillers",
    (256, 384, "min-sum-l5", "bpsk"): "--puncture-blocks 0,1,15 --vary layers",
    (384, 512, "min-sum-l5", "bpsk"): "--puncture-blocks 0,26,27,29 --vary layers",
    (384, 512, "min-sum-l5", "256qam"): "--puncture-blocks 0,26,27,29 --vary layers,order",
    (512, 1536, "min-sum-l5", "bpsk"): "--target-bler 1e-4 --tolerance 0.15 --vary blocks,layers",
    (1024, 2048, "min-sum-l5", "bpsk"): "--target-bler 1e-4 --tolerance 0.15 --vary blocks,layers",
    (2048, 4096, "min-sum-l5", "bpsk"): "--target-bler 1e-4 --tolerance 0.15 --vary blocks,layers",
}
DEEP = ["--estimator", "importance", "--target-bler", "1e-6", "--early-stop"]


def path_of(k: int, n: int, decoder: str, modulation: str = "bpsk") -> Path:
    return FOLDER / f"{k}-{n}-{decoder}{'' if modulation == 'bpsk' else '-' + modulation}.json"


def save(path: Path, pattern: Any) -> None:
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in pattern.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def find(spat: Path, out: Path, path: Path, flags: list[str]) -> None:
    """The check that follows is the stricter guard."""
    words = ["optimize", *flags, "--method", "best", "--guard-bler", "off"]
    with tempfile.TemporaryDirectory(dir=out) as folder:
        run([spat, *words, "--out", folder, "--quiet"])
        pattern = json.loads(Path(folder, "pattern.json").read_text())
    pattern["found_by"] = {"command": " ".join(["spat", *words]), **pattern["found_by"]}
    save(path, pattern)


def loses(gain: Any) -> bool:
    """Whether its estimate, or else its upper bound, is under 0."""
    return any(gain[key] is not None and gain[key] < 0 for key in ("gain_db", "gain_high"))


def text_of(gain: Any) -> str:
    if gain["gain_db"] is not None:
        return f"{gain['gain_db']:.2f} ± {gain['gain_high'] - gain['gain_db']:.2f}"
    if gain["gain_low"] is not None:
        return f"≥ {math.floor(100 * gain['gain_low']) / 100:.2f}"
    if gain["gain_high"] is not None:
        return f"≤ {math.ceil(100 * gain['gain_high']) / 100:.2f}"
    return "not known"


def check(spat: Path, path: Path, flags: list[str]) -> bool:
    """Against 5G in its best order. Returns whether the pattern may stay."""
    pattern = json.loads(path.read_text())
    record = pattern["found_by"]
    if "check" not in record:
        standard = run([spat, "code", *flags, "--json"]).json()["pattern"]
        if best := baselines_of(record).get("5g-best-order"):
            standard["layer_order"] = best["decoder"]["layer_order"]
        words = [spat, "compare", json.dumps(standard), path, *flags, *DEEP, "--json", "--quiet"]
        result = run([*words, "--relative-error", "0.25"]).json()
        if loses(result) and result["gain_high"] > 0:
            # That was too rough to tell a loss from a tie.
            result = run([*words, "--relative-error", "0.04", "--seed", "2"]).json()
        keys = ("target_bler", "gain_db", "gain_low", "gain_high", "reliable")
        record["check"] = {key: result[key] for key in keys}
        save(path, pattern)
    print(path.name, record["check"], flush=True)
    if loses(record["check"]):
        return False
    if record["target_bler"] != 1e-3 and "at_1e-3" not in record:
        result = run([spat, "compare", "5g", path, *flags, "--json", "--quiet"]).json()
        keys = ("name", "edges", "gain_db", "gain_low", "gain_high")
        record["at_1e-3"] = {
            "found": {key: result["rival"][key] for key in ("snr_db", "edges")},
            "baselines": [{key: one[key] for key in keys} for one in result["baselines"]],
        }
        save(path, pattern)
    return True


def record_of(k: int, n: int, decoder: str, modulation: str = "bpsk") -> Any:
    """With its figures at BLER 1e-3."""
    record = json.loads(path_of(k, n, decoder, modulation).read_text())["found_by"]
    return {**record, **record.get("at_1e-3", {})}


def baselines_of(record: Any) -> dict[str, Any]:
    return {baseline["name"]: baseline for baseline in record["baselines"]}


def cells_of(record: Any) -> list[str]:
    baselines = baselines_of(record)
    shown = [one for name, one in baselines.items() if name not in ("5g-natural", "start")]
    return [
        f"{record['found']['snr_db']:.2f}",
        *(f"{one['gain_db']:.2f}" for one in shown),
        text_of(record["check"]),
        f"{record['found']['edges'] / baselines['5g']['edges']:.2f}",
    ]


def write_tables() -> None:
    bpsk = [
        [f"({k},{n})", *(cell for one in DECODERS for cell in cells_of(record_of(k, n, one)))]
        for k, n in BUDGETS
    ]
    qam = []
    for k, n, decoder, modulation in QAM:
        cells = cells_of(record_of(k, n, decoder, modulation))
        schedule = decoder.split("-")[-1].upper()
        qam.append([f"({k},{n})", schedule, modulation, cells[0], *cells[-3:]])
    tables = iter((bpsk, qam))
    lines = []
    for line in PAGE.read_text().splitlines():
        if not line.startswith("| ("):
            lines.append(line)
        if line.startswith("|---") and lines[-2].startswith("| code (k,n)"):
            lines += [f"| {' | '.join(row)} |" for row in next(tables)]
    PAGE.write_text("\n".join(lines) + "\n")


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
    parser.add_argument("--seed", default="1", help="for the searches")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    entries: dict[tuple[int, int, str, str], str | None] = {
        (k, n, decoder, "bpsk"): frames
        for (k, n), budgets in BUDGETS.items()
        for decoder, frames in zip(DECODERS, budgets, strict=True)
    }
    losers = []
    for (k, n, decoder, modulation), frames in {**entries, **QAM}.items():
        path = path_of(k, n, decoder, modulation)
        flags = ["--k", str(k), "--n", str(n), *DECODERS[decoder], "--modulation", modulation]
        if not path.exists():
            vary = ["--vary", "blocks,bits,fillers" + ("" if modulation == "bpsk" else ",order")]
            free = vary if decoder == "spa-f10" else []
            search = NARROWED.get((k, n, decoder, modulation), "").split() or free
            search += ["--budget-frames", frames] if frames else ["--budget", "120"]
            find(arguments.spat, arguments.out, path, [*flags, *search, "--seed", arguments.seed])
        if not check(arguments.spat, path, flags):
            losers.append(path.name)
    if losers:
        raise SystemExit(f"delete these, and search again with another --seed: {' '.join(losers)}")
    write_tables()
    draw_chart()


if __name__ == "__main__":
    main()
