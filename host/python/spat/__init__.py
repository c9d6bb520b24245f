"""Simulates 5G NR LDPC codes, and finds better puncturing patterns for them.

Each function is a command of the program `spat`. It takes the flags as keywords, and returns the
fields of the command's JSON:

>>> import spat
>>> spat.simulate(k=64, n=128, snr=[3.0], max_frames=20000, seed=5)["points"][0]["frames"]
20000

`Code` and `Decoder` work on NumPy arrays.
"""

from typing import TYPE_CHECKING

from spat import _core
from spat._commands import (  # type: ignore[attr-defined]  # The build writes their stubs.
    bench,
    compare,
    convergence,
    design,
    devices,
    floor,
    operating_point,
    optimize,
    optimize_family,
    predict,
    report,
    run,
    simulate,
    table,
    vectors,
)

if TYPE_CHECKING:
    from spat._codec import Code, Decoded, Decoder, Received
else:
    # The program starts through this package, and need not wait for NumPy.
    def __getattr__(name: str) -> type:
        if name not in __all__:
            raise AttributeError(f"module 'spat' has no attribute {name!r}")
        from spat import _codec

        return getattr(_codec, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = _core.version
__all__ = [
    "Code",
    "Decoded",
    "Decoder",
    "Received",
    "bench",
    "compare",
    "convergence",
    "design",
    "devices",
    "floor",
    "operating_point",
    "optimize",
    "optimize_family",
    "predict",
    "report",
    "run",
    "simulate",
    "table",
    "vectors",
]
