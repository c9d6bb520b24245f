"""From Python's values to those of options."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat, TypeAlias

from spat import _core

Value: TypeAlias = str | SupportsFloat | os.PathLike[str] | Iterable[Any] | None
"""As a flag takes it, or a number, a path, a list, a pattern's dict or a matrix. None is unset."""


def matrix_of(matrix: Any) -> _core.Matrix:
    import numpy as np

    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocsr().sorted_indices().tocoo()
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
    row_starts = np.searchsorted(rows, np.arange(shape[0] + 1))
    return _core.matrix_of(shape[1], row_starts.astype(np.int32), columns.astype(np.int32))


def text_of(value: Any) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return json.dumps(value, default=lambda item: item.tolist())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0:
        return ",".join(map(text_of, value))
    return str(value)


def option_of(name: str, value: Any) -> str | _core.Matrix:
    if name in ("offsets", "scales") and isinstance(value, Iterable) and not isinstance(value, str):
        # They may hold a list by layer for each iteration.
        return json.dumps(list(value), default=lambda item: item.tolist())
    is_array = name == "matrix" and not isinstance(value, str | bytes | os.PathLike)
    return matrix_of(value) if is_array else text_of(value)


def flags_of(keywords: Mapping[str, Any]) -> dict[str, str | _core.Matrix]:
    return {name: option_of(name, value) for name, value in keywords.items() if value is not None}
