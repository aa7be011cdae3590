"""Calling a compiled function from Python."""

import ctypes
import math
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import Any

import numpy as np

from fea.arrays import Ints
from fea.machine.translation import compiled, translate
from fea.machine.values import REAL, STRAYED, WHOLE, Listing, Value, View

CHECKED = False  # for tests: every index is checked, but for those that LAPACK works out

_ARRAYS = {np.dtype(np.float64): REAL, np.dtype(np.int64): WHOLE}
_HEADER = object.__basicsize__ // 8  # in words; NumPy's C interface then has the data, the rank and the shape
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
_compiling = threading.Lock()
if hasattr(os, "register_at_fork"):  # or else a child could inherit the lock, without the thread that holds it
    os.register_at_fork(
        before=_compiling.acquire, after_in_parent=_compiling.release, after_in_child=_compiling.release
    )


class EntryPoint:
    """Decorates a function of integers, contiguous arrays of float64 or int64, and tuples of those.

    Any other argument, such as a bool or None, is a constant: each value gets its own machine code. That runs
    without the interpreter's lock, and may return an integer.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = compiled(function), function.__doc__
        self._versions: dict[Hashable, tuple[Callable[..., int], list[str]]] = {}  # with the places of its checks

    def __call__(self, *arguments: Any) -> int:
        code, checks, words = self._code(arguments)
        result = code((ctypes.c_int64 * len(words))(*words))
        if checks and result <= STRAYED:
            raise IndexError(f"out of range in {checks[STRAYED - result]}")
        return result

    @property
    def ready(self) -> bool:
        """Whether it has been compiled for any arguments."""
        return bool(self._versions)

    def prepared(self, *arguments: Any) -> Ints:
        """A call for other machine code to `resume`. The last argument is an integer. The arrays must be kept alive."""
        code, _, words = self._code(arguments)
        return np.array([ctypes.cast(code, ctypes.c_void_p).value, *words], np.int64)

    def _code(self, arguments: tuple[Any, ...]) -> tuple[Any, list[str], list[int]]:
        words: list[int] = []
        form = _flatten(arguments, words), CHECKED
        if form not in self._versions:
            with _compiling:
                if form not in self._versions:
                    listing = Listing(CHECKED)
                    self._versions[form] = _machine_code(self._text(listing, arguments), CHECKED), listing.checks
        return *self._versions[form], words

    def _text(self, listing: Listing, arguments: tuple[Any, ...]) -> str:
        words = View(Value(listing, "i64*", "%words"), WHOLE)
        result = translate(listing, self.function, _symbols(arguments, (words[i] for i in range(10**6))))
        listing.lines.append(f"ret {listing.cast(0 if result is None else result, WHOLE)}")
        head = 'define i64 @run(i64* %words) nounwind "min-legal-vector-width"="512" {'
        return "\n".join([*listing.declarations, head, *listing.slots, *listing.lines, "}"])


def call_prepared(call: Ints, last: int) -> None:
    """`resume`, from Python."""
    call[-1] = last
    if _SIGNATURE(int(call[0]))(call[1:].ctypes.data) <= STRAYED:
        raise IndexError("out of range in a prepared call")


def _flatten(x: Any, words: list[int]) -> Hashable:
    """Append what is passed at each call, and return what the machine code must be made for."""
    if isinstance(x, np.ndarray):
        if not (x.flags.c_contiguous and x.flags.aligned and x.dtype in _ARRAYS):
            raise TypeError("machine code takes only contiguous, aligned arrays of float64 or int64")
        words.append(id(x))
        return _ARRAYS[x.dtype], x.ndim
    if isinstance(x, tuple):
        return type(x), *[_flatten(each, words) for each in x]
    if type(x) is int or isinstance(x, np.integer):
        words.append(int(x))
        return int
    return type(x).__name__, x  # True is not 1.0


def _symbols(x: Any, words: Iterator[Value]) -> Any:
    def pointer(word: Value, kind: str) -> Value:
        return word.listing.value(f"{kind}*", f"inttoptr {word} to {kind}*")

    if isinstance(x, np.ndarray):
        fields, kind = View(pointer(next(words), WHOLE), WHOLE), _ARRAYS[x.dtype]
        shape = View(pointer(fields[_HEADER + 2], WHOLE), WHOLE)
        start, sizes = fields[_HEADER], tuple(shape[i] for i in range(x.ndim))
        ends = (start, start + math.prod(sizes, start=8)) if start.listing.checked else ()
        return View(pointer(start, kind), kind, sizes, ends=ends)
    if isinstance(x, tuple):
        return getattr(x, "_make", tuple)([_symbols(each, words) for each in x])
    return next(words) if type(x) is int or isinstance(x, np.integer) else x


@cache
def _machine_code(text: str, plain: bool) -> Callable[..., int]:
    """If `plain`, it is not optimised, and is for the oldest processor of this one's kind."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    target = llvm.Target.from_triple(llvm.get_process_triple())
    processor = ("", "", 0) if plain else (llvm.get_host_cpu_name(), features, 1)
    machine = target.create_target_machine(*processor, codemodel="jitdefault", jit=True)
    context = llvm.create_context()
    module = llvm.parse_assembly(text, context)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    # The loops are short, and are written for vector registers already.
    tuning = llvm.create_pipeline_tuning_options(speed_level=1)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.loop_interleaving = tuning.slp_vectorization = False
    passes = llvm.create_pass_builder(machine, tuning)
    if not plain:
        passes.getModulePassManager().run(module, passes)
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    function = _SIGNATURE(engine.get_function_address("run"))
    for owner in engine, context:
        owner.detach()  # the code must outlive every thread, at exit too
    return function
