"""One vector instruction that Numba does not emit by itself without a costly loop around it."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

LANES = 32


@intrinsic
def raise_lanes(_: Any, row: Any, start: Any, table: Any, offset: Any, amount: Any) -> Any:
    """``row[start + k] = max(row[start + k], table[offset + k] + amount)`` for k below `LANES`, on 16-bit arrays."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = ir.VectorType(ir.IntType(16), LANES)

        def address(argument: int) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            return builder.bitcast(builder.gep(array.data, [values[argument + 1]]), vector.as_pointer())

        first = builder.insert_element(vector(None), builder.trunc(values[4], ir.IntType(16)), ir.IntType(32)(0))
        amounts = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        old, new = builder.load(address(0), align=2), builder.add(builder.load(address(2), align=2), amounts)
        builder.store(builder.select(builder.icmp_signed(">", new, old), new, old), address(0), align=2)

    return types.void(row, types.int64, table, types.int64, types.int64), generate
