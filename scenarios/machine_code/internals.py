"""All that builds on Numba's private parts: some options, a safe cache, lean arrays and steps.

Numba runs whatever its cache files hold, and fails if it cannot write them. Here a file that is not
as it was written counts as missing, and one that cannot be written is done without.

Numba's own arrays have seven words or more, and test each index for a negative sign. The simulation
hands dozens of them from step to step, so it has one pointer to tables instead, each of which is a
pointer and one size. With `NUMBA_BOUNDSCHECK=1` each index is checked, and a negative one is
refused too.

Numba optimizes each function anew with all that it calls, makes machine code of it, and does so for
each constant that it is called with. A step is translated once, and optimized only in its kernel.
"""

import hashlib
import inspect
import io
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from llvmlite import binding, ir
from numba import config, njit, typeof, types
from numba.core import caching, cgutils, codegen, compiler, event
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import intrinsic, lower_builtin, models, register_model

NO_REFERENCE_COUNTS = {"_nrt": False}
NOT_CALLED_FROM_C = {"no_cfunc_wrapper": True}
NOT_CALLED_FROM_PYTHON = {"no_cpython_wrapper": True}

_SEAL_BYTES = hashlib.sha256().digest_size
_CACHE_LINE = 64


def with_cache(function: Callable[..., Any], options: dict[str, object]) -> Any:
    kernel = njit(**options)(function)
    kernel._cache = _Cache(function)
    return kernel


def entry_point(kernel: Any, *arguments: object) -> Any:
    """The machine code for such arguments. A call of it is spared a look at every array's type."""
    return kernel.compile(tuple(map(typeof, arguments)))


def is_compiled(kernel: Any, *arguments: object) -> bool:
    """Whether `entry_point` would find the code, in this process or in the cache."""
    signature, cache = tuple(map(typeof, arguments)), kernel._cache
    return signature in kernel.signatures or (
        isinstance(cache, _Cache)
        and cache._index_key(signature, kernel.targetctx.codegen())
        in cache._cache_file._load_index()
    )


@contextmanager
def on_compiling(announce: Callable[[], object]) -> Iterator[None]:
    """Call `announce` once if Numba has to compile, and not if its cache has the code."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> Any:
        with suppress(Exception):  # Whatever is wrong with the saved code, compiling cures it.
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in a digest of its name and content, which unpickling passes over."""

    def save(self, key: object, code: object) -> None:
        super().save(key, (key, code))

    def load(self, key: object) -> Any:
        """Two processes that save at once can give one file's name to two signatures."""
        saved_key, code = super().load(key) or (None, None)
        return code if saved_key == key else None

    def _load_index(self) -> Any:
        with suppress(Exception):
            if _is_sealed(Path(self._index_path)):
                return super()._load_index()
        return {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_sealed(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _seal(Path(path), content.getvalue()))


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _is_sealed(path: Path) -> bool:
    data = path.read_bytes()
    return data[-_SEAL_BYTES:] == _seal(path, data[:-_SEAL_BYTES])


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


class _Tables(types.Type):  # type: ignore[misc]
    """A pointer to a named tuple that does not change. It has that tuple's `fields` and `types`."""

    def __init__(self, members: Any) -> None:
        self.members, self.fields, self.types = members, members.fields, members.types
        super().__init__(f"tables{members._code}")


@register_model(_Tables)
class _TablesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, tables: _Tables) -> None:
        members = [manager.lookup(each).get_value_type() for each in tables.types]
        super().__init__(manager, tables, ir.LiteralStructType(members).as_pointer())


@infer_getattr
class _Member(AttributeTemplate):  # type: ignore[misc]
    key = _Tables

    def generic_resolve(self, tables: _Tables, name: str) -> Any:
        return tables.types[tables.fields.index(name)] if name in tables.fields else None


@lower_getattr_generic(_Tables)  # type: ignore[untyped-decorator]
def _member(context: Any, builder: Any, tables: _Tables, pointer: Any, name: str) -> Any:
    def unchanging(place: Any) -> Any:
        """Word by word, since LLVM drops the mark when it splits the load of a structure."""
        kind = place.type.pointee
        if not isinstance(kind, ir.BaseStructType):
            word = builder.load(place)
            word.set_metadata("invariant.load", builder.module.add_metadata([]))
            return word
        words = [unchanging(cgutils.gep_inbounds(builder, place, 0, at)) for at in range(len(kind))]
        return cgutils.make_anonymous_struct(builder, words, kind)

    return unchanging(cgutils.gep_inbounds(builder, pointer, 0, tables.fields.index(name)))


@intrinsic  # type: ignore[untyped-decorator]
def as_tables(_: Any, arrays: Any) -> Any:
    """The same named tuple, with a table for each array of records, until the caller returns."""
    members = [
        _Table(each.dtype, each.ndim)
        if isinstance(getattr(each, "dtype", 0), types.Record) and isinstance(each, types.Array)
        else each
        for each in arrays
    ]
    result = _Tables(types.NamedTuple(members, arrays.instance_class))

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        kind = context.get_value_type(result)
        pointer = cgutils.alloca_once(builder, kind.pointee)
        for at, value in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
            if isinstance(member := members[at], _Table):
                array = context.make_array(arrays[at])(context, builder, value)
                table = context.make_helper(builder, member)
                table.data = array.data
                table.width = builder.extract_value(array.shape, member.dimensions - 1)
                if config.BOUNDSCHECK:
                    table.height = builder.extract_value(array.shape, 0)
                value = table._getvalue()
            builder.store(value, cgutils.gep_inbounds(builder, pointer, 0, at))
        # No instruction, but no load from the result can be moved to before these stores.
        return builder.asm(ir.FunctionType(kind, [kind]), "", "=r,0,~{memory}", [pointer], True)

    return result(arrays), lower


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, table: Any, index: Any) -> Any:
    """Start to bring a record into the processor's cache. Nothing is read, so any index will do."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        record = _address(context, builder, signature, arguments)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        size, first = table.record.size, builder.bitcast(record, cgutils.voidptr_t)
        for offset in [0] if _CACHE_LINE % size == 0 else [0, size - 1]:
            for_reading_soon = map(cgutils.int32_t, (0, 3, 1))
            byte = builder.gep(first, [cgutils.int32_t(offset)])
            builder.call(function, [byte, *for_reading_soon])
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


def step(
    function: Any, is_inlined: bool | None, choose: Callable[[Any], Any] | None = None
) -> None:
    """Let kernels and other steps call this function, which may allocate nothing.

    `choose` gives the function to compile in its place, for the type of the first argument. Code
    is inlined if both its step and the calling one say so, and elsewhere as LLVM sees fit.
    With None it never is.
    """
    translated: dict[tuple[Any, ...], Any] = {}

    class _Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            wide = tuple(map(_widened, arguments))
            if wide not in translated:
                own = choose(wide[0]) if choose else function
                translated[wide] = _translated(own, wide, bool(is_inlined))
            return translated[wide].signature.return_type(*wide)

    infer_global(function, types.Function(_Call))

    @lower_builtin(function, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def _(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee, caller = translated[signature.args], context.active_code_library
        kinds, last = callee.signature.args, len(callee.signature.args) - 1
        if kinds != signature.args:
            rest = context.make_tuple(builder, kinds[last], arguments[last:])
            arguments = [*arguments[:last], rest]
        if isinstance(caller, _Step):
            caller.steps.append(callee.library)
        else:
            callee.library.add_to(caller)
        forced = ["alwaysinline"] * bool(is_inlined and getattr(caller, "is_inlined", True))
        forced += ["noinline"] * (is_inlined is None)
        declared = context.declare_function(builder.module, callee.fndesc)
        status, result = context.call_conv.call_function(
            builder, declared, signature.return_type, kinds, arguments, forced
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def _translated(function: Any, arguments: tuple[Any, ...], is_inlined: bool) -> Any:
    spec = inspect.getfullargspec(function)
    if spec.varargs:
        arguments = (*arguments[: len(spec.args)], types.Tuple(arguments[len(spec.args) :]))
    options = NO_REFERENCE_COUNTS | NOT_CALLED_FROM_C | NOT_CALLED_FROM_PYTHON
    flags = cpu_target.options.parse_as_flags(compiler.Flags(), options | {"error_model": "numpy"})
    flags.no_compile = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    library = _Step(contexts[1].codegen(), function.__qualname__, is_inlined)
    try:
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)
    except Exception as error:  # Numba would try each of its callers again, on one of its own.
        raise RuntimeError(f"the step {function.__qualname__} does not compile") from error


def _name_field(module: Any, instruction: Any) -> None:
    """Tell LLVM which field of a record is read or written, so that it can keep others at hand.

    To Numba a record is an array of bytes, and a write to any might change all others. Two fields
    are not the same memory if their records differ in size, or they in offset.
    """
    if not isinstance(instruction, ir.LoadInstr | ir.StoreInstr):
        return
    pointer = instruction.operands[-1]
    field = pointer.operands[0] if isinstance(pointer, ir.CastInstr) else pointer
    if not isinstance(field, ir.GEPInstr):
        return
    record: Any = getattr(field.pointer.type, "pointee", None)
    offset = field.indices[-1]
    is_record = isinstance(record, ir.ArrayType) and record.element == cgutils.int8_t
    if is_record and isinstance(offset, ir.Constant):
        root, zero = module.add_metadata(["records"]), cgutils.intp_t(0)
        name = module.add_metadata([f"{record.count} at {offset.constant}", root, zero])
        instruction.set_metadata("tbaa", module.add_metadata([name, name, zero]))


class _Step(codegen.JITCodeLibrary):  # type: ignore[misc]
    """One function as it was translated, and the `steps` that it calls."""

    def __init__(self, generator: Any, name: str, is_inlined: bool) -> None:
        super().__init__(generator, name)
        self.is_inlined, self.steps = is_inlined, list[_Step]()

    def _optimize_functions(self, _: object) -> None:
        pass

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            for block in function.blocks:
                for instruction in block.instructions:
                    _name_field(module, instruction)
        super().add_ir_module(module)

    def add_to(self, kernel: Any) -> None:
        """With all that it calls, of which LLVM may then drop whatever it has inlined."""
        module, steps = self._final_module.clone(), [self]
        called = [each.name for each in module.functions if not each.is_declaration]
        for step in steps:
            steps += [each for each in dict.fromkeys(step.steps) if each not in steps]
            for library in step._linking_libraries:
                kernel.add_linking_library(library)
            if step is not self:
                module.link_in(step._final_module, preserve=True)
        for each in module.functions:
            if not each.is_declaration and each.linkage == binding.Linkage.external:
                each.linkage = "weak_odr" if each.name in called else "internal"
        kernel.add_llvm_module(module)
