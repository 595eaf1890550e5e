"""Arrays of records as the kernel indexes them: a pointer and one size.

Numba's own arrays have seven words or more, and test each index for a negative sign. The kernel
hands some twenty of them from step to step, so that took a good part of its time.

With `NUMBA_BOUNDSCHECK=1` each index is checked, and a negative one is refused too.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model


class _Table(types.Type):  # type: ignore[misc]
    def __init__(self, record: Any, dimensions: int) -> None:
        self.record, self.dimensions = record, dimensions
        super().__init__(f"table{record._code}x{dimensions}")


@register_model(_Table)
class _TableModel(models.StructModel):  # type: ignore[misc]
    """`width` is the size of the last dimension. Only the checks need that of the first."""

    def __init__(self, manager: Any, table: _Table) -> None:
        members = [("data", types.CPointer(table.record)), ("width", types.intp)]
        members += [("height", types.intp)] if config.BOUNDSCHECK else []
        super().__init__(manager, table, members)


@intrinsic  # type: ignore[untyped-decorator]
def as_tables(_: Any, arrays: Any) -> Any:
    """The same named tuple, with a table for each array of records. None stays None."""
    if isinstance(arrays, types.NoneType):
        return arrays(arrays), lambda context, builder, signature, arguments: arguments[0]
    members = [
        _Table(each.dtype, each.ndim)
        if isinstance(getattr(each, "dtype", 0), types.Record) and isinstance(each, types.Array)
        else each
        for each in arrays
    ]
    result = types.NamedTuple(members, arrays.instance_class)

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values = cgutils.unpack_tuple(builder, arguments[0])
        for at, member in enumerate(members):
            if isinstance(member, _Table):
                array = context.make_array(arrays[at])(context, builder, values[at])
                table = context.make_helper(builder, member)
                table.data = array.data
                table.width = builder.extract_value(array.shape, member.dimensions - 1)
                if config.BOUNDSCHECK:
                    table.height = builder.extract_value(array.shape, 0)
                values[at] = table._getvalue()
        return context.make_tuple(builder, result, values)

    return result(arrays), lower


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, table: Any, index: Any) -> Any:
    """Start to bring a record into the processor's cache. Nothing is read, so any index will do."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        record = _address(context, builder, signature, arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading_soon = map(cgutils.int32_t, (0, 3, 1))
        builder.call(function, [builder.bitcast(record, cgutils.voidptr_t), *for_reading_soon])
        return context.get_dummy_value()

    return types.none(table, types.intp if table.dimensions == 1 else _PAIR), lower


@infer_global(len)
class _Length(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        return types.intp(*arguments) if isinstance(arguments[0], _Table) else None


@infer_global(operator.getitem)
class _Get(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        table = arguments[0]
        if not isinstance(table, _Table):
            return None
        return table.record(table, types.intp if table.dimensions == 1 else _PAIR)


@infer_global(operator.setitem)
class _Set(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        table = arguments[0]
        return types.none(table, types.intp, table.record) if isinstance(table, _Table) else None


_PAIR = types.UniTuple(types.intp, 2)


@lower_builtin(len, _Table)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.make_helper(builder, signature.args[0], arguments[0]).width


@lower_builtin(operator.getitem, _Table, types.Any)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if config.BOUNDSCHECK:
        table, index = context.make_helper(builder, signature.args[0], arguments[0]), arguments[1]
        is_flat = signature.args[0].dimensions == 1
        indexes = [index] if is_flat else cgutils.unpack_tuple(builder, index)
        for each, size in zip(indexes, (table.height, table.width), strict=False):
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", each, size)):
                problem = f"outside a table of {', '.join(signature.args[0].record.fields)}"
                context.call_conv.return_user_exc(builder, IndexError, (problem,))
    return _address(context, builder, signature, arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, index = context.make_helper(builder, signature.args[0], arguments[0]), arguments[1]
    if signature.args[0].dimensions == 2:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, table.width), column)
    return builder.gep(table.data, [index])


@lower_builtin(operator.setitem, _Table, types.intp, types.Record)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place, size = _get(context, builder, signature, arguments), signature.args[0].record.size
    cgutils.raw_memmove(builder, place, arguments[2], context.get_constant(types.intp, 1), size)
    return context.get_dummy_value()
