"""Estimates the CUDA kernels' speed without a GPU, and checks their counts against the CPU's.

It runs the compiler's machine code for one block on an interpreter, and replays that on a model of
one multiprocessor. No GPU has confirmed the model. Both are in tools/gpu-model beside the reference
data. Start it through bench/gpu-model.
"""

import argparse
import dataclasses
import json
import os
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product, repeat
from pathlib import Path
from typing import Any

from yardstick import reference_data

sys.path.append(str(reference_data().parent / "tools/gpu-model"))
try:
    import toolchain
    from gpu_block import BUILD, Run, run_block
    from sass.listing import INSTRUCTION_BYTES
    from sass.opcodes import KernelError
    from timing import model
    from timing.cards import CARDS
    from timing.loop import loop_bytes
except ModuleNotFoundError as missing:
    sys.exit(
        f"{missing}. Run bench/gpu-model, and set SPAT_REFERENCE_DATA to the folder with tools/"
    )


@dataclasses.dataclass(frozen=True)
class Case:
    decoder: str
    """spa has 10 flooding iterations. f16 (min-sum), i8 (offset) and spal have 5 layered ones."""
    k: int
    n: int
    snr_db: float
    """For timing. Errors are rare there, as in a search."""
    variant: str = ""

    @property
    def name(self) -> str:
        return "-".join(filter(None, (self.decoder, str(self.k), str(self.n), self.variant)))

    def request(
        self, general: bool, snr_drop_db: float = 0, first_frame: int = 0
    ) -> dict[str, Any]:
        matrix = reference_data() / "matrices/wifi_N648_R12.qc"
        return dataclasses.asdict(self) | {
            "snr_db": self.snr_db - snr_drop_db,
            "first_frame": first_frame,
            "general": general,
            "early_stop": self.variant == "stop",
            "bits_per_symbol": 8 if self.variant == "256qam" else 1,
            "matrix": str(matrix) if self.variant == "qc" else "",
            "rivals": self.variant == "race",
        }


CASES = (
    Case("spa", 64, 128, 4.5),
    Case("spa", 384, 512, 5.96),
    Case("spa", 2048, 4096, 2.6),
    Case("f16", 64, 128, 5.0),
    Case("f16", 384, 512, 6.3),
    Case("f16", 2048, 4096, 3.3),
    Case("f16", 8448, 12672, 5.5),
    Case("f16", 8448, 25344, 1.0),
    Case("i8", 2048, 4096, 3.3),
    Case("f16", 8448, 12680, 20.5, "256qam"),
    Case("spal", 8448, 12680, 20.0, "256qam"),
    Case("spa", 384, 512, 5.96, "stop"),
    Case("f16", 2048, 4096, 3.3, "stop"),
    Case("spa", 324, 648, 3.3, "qc"),
    Case("spa", 64, 128, 4.5, "race"),
    Case("spa", 384, 512, 5.96, "race"),
    Case("spa", 2048, 4096, 2.6, "race"),
)
# Counts without errors would show little.
NOISY_DROP_DB = 2.5
# Under early stop, blocks differ in their time.
BLOCKS_UNDER_EARLY_STOP = 4


def counts_agree(run: Run) -> bool:
    """With the room for rounding of host/backend/agreement.cpp."""
    found, right = run.counts["kernel"], run.counts["cpu"]
    return all(abs(found[count] - right[count]) <= 2 + 0.1 * right[count] for count in right)


def measure(case: Case, card: Any, general: bool, timer: Path) -> dict[str, Any]:
    blocks = BLOCKS_UNDER_EARLY_STOP if case.variant == "stop" else 1
    runs = [run_block(case.request(general, first_frame=1024 * i), card) for i in range(blocks)]
    noisy = run_block(case.request(general, NOISY_DROP_DB), card)
    launch, kernel = runs[0].launch, runs[0].kernel
    resident = launch["blocks_per_sm"], launch["shared_bytes"]
    cycles = sum(
        1 / model.blocks_per_cycle(timer, card, kernel.code, run.traces, *resident) for run in runs
    )
    issued = sum(len(trace) for run in runs for trace in run.traces)
    updates = launch["edges"] * sum(run.counts["kernel"]["iterations"] for run in runs)
    return {
        "case": case.name,
        "card": card.name,
        "kernel": launch["launch"],
        "registers": kernel.registers,
        "local_bytes": kernel.local_bytes,
        **{field: launch[field] for field in ("threads", "shared_bytes", "blocks_per_sm")},
        "lane_instructions_per_edge": 32 * issued / updates,
        "issue_slot_use": issued / cycles / model.SCHEDULERS,
        "loop_kib": loop_bytes(noisy.traces, 10 if case.decoder == "spa" else 5) / 1024,
        "kernel_kib": len(kernel.code) * INSTRUCTION_BYTES / 1024,
        "edge_updates_per_second": updates / cycles * card.sms * card.clock_hz,
        "counts": runs[0].counts,
        "noisy_counts": noisy.counts,
        "counts_agree": all(map(counts_agree, [*runs, noisy])),
    }


HEADING = (
    "Estimates from a model that no GPU has confirmed. Bit errors are the kernel's / the CPU's.\n"
    f"{'case':22} card     threads blocks registers local B instr/edge issue loop KiB updates/s "
    "bit errors"
)


def line_of(row: dict[str, Any]) -> str:
    return (
        "{case:22} {card:8} {threads:7} {blocks_per_sm:6} {registers:9} {local_bytes:7} "
        "{lane_instructions_per_edge:10.1f} {issue_slot_use:5.0%} {loop_kib:8.1f} "
        "{edge_updates_per_second:9.2e} "
        "{noisy_counts[kernel][bit_errors]}/{noisy_counts[cpu][bit_errors]}"
    ).format_map(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", default="", help="a regular expression for the cases, as spa-64")
    parser.add_argument("--card", default="", help="only cards whose name has this, as 4090")
    parser.add_argument("--general", action="store_true", help="the general kernels, not the fast")
    parser.add_argument("--json", action="store_true", help="print JSON, which has more fields")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    options = parser.parse_args()
    pairs = [
        (case, card)
        for case, card in product(CASES, CARDS)
        if re.search(options.case, case.name) and options.card.lower() in card.name.lower()
    ]
    if not pairs:
        parser.error(f"no such case or card; use: {', '.join(x.name for x in (*CASES, *CARDS))}")
    rows = []
    table = sys.stderr if options.json else sys.stdout
    try:
        toolchain.require_tools()
        settings = repeat(options.general), repeat(model.build(BUILD))
        with ProcessPoolExecutor(max(options.jobs, 1)) as pool:
            print(HEADING, file=table, flush=True)
            for row in pool.map(measure, *zip(*pairs, strict=True), *settings):
                print(line_of(row), file=table, flush=True)
                rows.append(row)
    except (toolchain.ToolError, KernelError) as error:
        sys.exit(f"gpu-model: {error}")
    if options.json:
        print(json.dumps(rows, indent=2))
    if wrong := [f"{row['case']} on {row['card']}" for row in rows if not row["counts_agree"]]:
        sys.exit(f"gpu-model: the CPU has other counts for {', '.join(wrong)}")


if __name__ == "__main__":
    main()
