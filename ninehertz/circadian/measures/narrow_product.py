"""A compiled matrix product whose right factor has 32 columns.

With BLAS a daily network's step takes 1.4 to 2.5 times as long, and Numba does not keep a plain
loop's sums in registers. So the inner loop is given to LLVM in whole rows, which it fits to the
processor at hand. The tests hold it to numpy's product.

Numba's cache does not notice a change to this file alone: clear it after one.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, register_jitable

COLUMNS = 32
# As many as the processor's registers hold. The result does not depend on it.
_ROWS_AT_ONCE = 4 if "+avx512f" in get_host_cpu_features() else 2
_ROW = ir.VectorType(ir.FloatType(), COLUMNS)
_ALL_FROM_FIRST = ir.VectorType(ir.IntType(32), COLUMNS)(None)
_ZERO = cgutils.intp_t(0)


@register_jitable
def narrow_product(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """`out[:] = left @ right`, in float32. `right` and `out` are C-contiguous."""
    last = len(left) - 1
    for first in range(0, len(left), _ROWS_AT_ONCE):
        _multiply_rows(left, right, out, first, last)  # type: ignore[call-arg]


@intrinsic
def _multiply_rows(_: Any, left: Any, right: Any, out: Any, first: Any, last: Any) -> Any:
    return types.void(left, right, out, first, last), _write_loop


def _write_loop(context: Any, code: ir.IRBuilder, signature: Any, values: Any) -> None:
    arrays = zip(signature.args[:3], values[:3], strict=True)
    left, right, out = ((kind, context.make_array(kind)(context, code, a)) for kind, a in arrays)
    first, last = values[3:]

    def at(array: Any, row: Any, column: Any = _ZERO) -> Any:
        kind, fields = array
        return cgutils.get_item_pointer(context, code, kind, fields, [row, column])

    def whole(array: Any, row: Any) -> Any:
        return code.bitcast(at(array, row), _ROW.as_pointer())

    # A short last block does its last row more than once.
    rows = [code.add(first, cgutils.intp_t(n)) for n in range(_ROWS_AT_ONCE)]
    rows = [code.select(code.icmp_signed("<", row, last), row, last) for row in rows]
    sums = [cgutils.alloca_once_value(code, _ROW(None)) for _ in rows]
    with cgutils.for_range(code, code.extract_value(left[1].shape, 1)) as loop:
        vector = code.load(whole(right, loop.index), align=4)
        for row, total in zip(rows, sums, strict=True):
            one = code.insert_element(_ROW(None), code.load(at(left, row, loop.index)), _ZERO)
            factor = code.shuffle_vector(one, one, _ALL_FROM_FIRST)
            term = code.fmul(factor, vector, flags=["contract"])
            code.store(code.fadd(code.load(total), term, flags=["contract"]), total)
    for row, total in zip(rows, sums, strict=True):
        code.store(code.load(total), whole(out, row), align=4)
