"""From Python's values to the text of flags."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat

Value = str | SupportsFloat | os.PathLike[str] | Iterable[Any] | None
"""As a flag takes it, or a number, a path, a list, a pattern's dict or a matrix. None is unset."""


def alist_of(matrix: Any) -> str:
    import numpy as np

    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocsr().tocoo()
        shape, values = sparse.shape, sparse.data
        rows, columns = sparse.row[values != 0], sparse.col[values != 0]
    else:
        values = np.asarray(matrix)
        shape = values.shape
        if len(shape) != 2:
            raise ValueError(f"--matrix: the array has the shape {shape}; give rows and columns")
        rows, columns = np.nonzero(values)
    if not np.isin(values, (0, 1)).all():
        raise ValueError("--matrix: the array holds more than 0 and 1; give shifts as a qc file")
    degrees = [np.bincount(columns, minlength=shape[1]), np.bincount(rows, minlength=shape[0])]
    by_column = rows[np.argsort(columns, kind="stable")] + 1
    lines = [shape[::-1], [side.max(initial=0) for side in degrees], *degrees, by_column]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def text_of(name: str, value: Any) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if name == "matrix":
        return alist_of(value)
    if isinstance(value, Mapping):
        return json.dumps(value, default=lambda item: item.tolist())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0:
        return ",".join(text_of(name, item) for item in value)
    return str(value)


def flags_of(keywords: Mapping[str, Any]) -> dict[str, str]:
    return {name: text_of(name, value) for name, value in keywords.items() if value is not None}
