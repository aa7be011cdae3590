"""What stands for numbers and arrays while a function is translated. Each operation on them writes LLVM's text."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from numbers import Integral
from typing import Any

FLAG, WHOLE, REAL = "i1", "i64", "double"
STRAYED = -(2**62)  # what checked code returns, less the number of the access that was out of range


def lanes(width: int) -> str:
    """The kind of `width` reals that sit in vector registers, and never mix."""
    return f"<{width} x double>"


def _width(kind: str) -> int:
    return int(kind[1:].split()[0]) if kind[0] == "<" else 1


class Listing:
    """The text of one function. If it is `checked`, it returns at the first index that is out of range."""

    def __init__(self, checked: bool = False) -> None:
        self.checked, self.place = checked, ""  # in the source
        self.checks: list[str] = []  # the place of each
        self.slots: list[str] = []
        self.lines: list[str] = []
        self.declarations: dict[str, None] = {}
        self._numbers = count()

    def name(self) -> str:
        return f"v{next(self._numbers)}"

    def value(self, kind: str, instruction: str) -> "Value":
        self.lines.append(f"%{(name := self.name())} = {instruction}")
        return Value(self, kind, f"%{name}")

    def require(self, condition: "Value") -> None:
        good, bad, code = self.name(), self.name(), STRAYED - len(self.checks)
        self.lines += [f"br {condition}, label %{good}, label %{bad}", f"{bad}:", f"ret i64 {code}", f"{good}:"]
        self.checks.append(self.place)

    def variable(self, kind: str) -> "View":
        self.slots.append(f"%{(name := self.name())} = alloca {kind}")
        return View(Value(self, f"{kind}*", f"%{name}"), kind)

    def cast(self, x: Any, kind: str) -> "Value":
        """Only ever to a wider kind."""
        if not isinstance(x, Value):
            whole = kind in (FLAG, WHOLE) and kind_of(x) in (FLAG, kind)
            if kind == FLAG and not whole:
                raise TypeError(f"{x} cannot become {kind}")
            x = Value(self, kind, str(int(x))) if whole else Value(self, REAL, f"0x{struct.pack('>d', x).hex()}")
        if x.kind == kind:
            return x
        if (x.kind, kind) == (FLAG, WHOLE):
            return self.value(kind, f"zext {x} to i64")
        if (x.kind, kind) == (WHOLE, REAL):
            return self.value(kind, f"sitofp {x} to double")
        if kind[0] != "<" or x.kind[0] == "<":
            raise TypeError(f"{x.kind} cannot become {kind}")
        first = self.value(kind, f"insertelement {kind} undef, {self.cast(x, REAL)}, i32 0")
        return self.value(kind, f"shufflevector {first}, {kind} undef, {kind.replace(REAL, 'i32')} zeroinitializer")

    def alike(self, *values: Any) -> list["Value"]:
        """All as the widest kind among them."""
        kind = max(map(kind_of, values), key=lambda each: {FLAG: 0, WHOLE: 1, REAL: 2}.get(each, 3))
        return [self.cast(each, kind) for each in values]


def kind_of(x: Any) -> str:
    return getattr(x, "kind", FLAG if isinstance(x, bool) else WHOLE if isinstance(x, Integral) else REAL)


def _binary(whole: str, real: str = "", reflected: bool = False) -> Callable[["Value", Any], "Value"]:
    def apply(self: "Value", other: Any) -> "Value":
        a, b = self.listing.alike(self, other)[:: -1 if reflected else 1]
        if a.kind == FLAG and whole not in ("and", "or"):
            a, b = self.listing.cast(a, WHOLE), self.listing.cast(b, WHOLE)
        if not (instruction := real if REAL in a.kind else whole):
            raise TypeError(f"no such operation on {a.kind}")
        if "cmp " in instruction:
            return self.listing.value(a.kind.replace(REAL, FLAG).replace(WHOLE, FLAG), f"{instruction} {a}, {b.name}")
        return self.listing.value(a.kind, f"{instruction} {a}, {b.name}")

    return apply


def _is_power_of_two(x: Any) -> bool:
    return type(x) is int and x > 0 and not x & x - 1


class Value:
    """A number, or lanes of them. `//` and `%` are for whole numbers, and `/` for reals."""

    def __init__(self, listing: Listing, kind: str, name: str) -> None:
        self.listing, self.kind, self.name = listing, kind, name

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"

    def __bool__(self) -> bool:
        raise TypeError("this is known only when the machine code runs")

    def __neg__(self) -> "Value":
        return self.listing.value(self.kind, f"fneg {self}") if REAL in self.kind else 0 - self

    def __floordiv__(self, other: Any) -> "Value":
        if _is_power_of_two(other):
            return _binary("ashr")(self, other.bit_length() - 1)
        return _binary("sdiv")(self - self % other, other)

    def __mod__(self, other: Any) -> "Value":
        if _is_power_of_two(other):
            return self & other - 1
        rest = _binary("srem")(self, other)  # which has the sign of self, where Python's has that of the other
        return choose((rest != 0) & ((rest < 0) != (other < 0)), rest + other, rest)

    __add__ = __radd__ = _binary("add nsw", "fadd contract")
    __mul__ = __rmul__ = _binary("mul nsw", "fmul contract")
    __sub__, __rsub__ = _binary("sub nsw", "fsub contract"), _binary("sub nsw", "fsub contract", reflected=True)
    __truediv__, __rtruediv__ = _binary("", "fdiv"), _binary("", "fdiv", reflected=True)
    __and__ = __rand__ = _binary("and")
    __or__ = __ror__ = _binary("or")
    __lt__, __le__ = _binary("icmp slt", "fcmp olt"), _binary("icmp sle", "fcmp ole")
    __gt__, __ge__ = _binary("icmp sgt", "fcmp ogt"), _binary("icmp sge", "fcmp oge")
    __eq__, __ne__ = _binary("icmp eq", "fcmp oeq"), _binary("icmp ne", "fcmp une")  # type: ignore[assignment]


@dataclass(frozen=True, eq=False)
class View:
    """An array in C order. No index counts from the end, and a single one runs through all its axes."""

    address: Value
    kind: str  # of what an index gives
    shape: tuple[Any, ...] = ()
    stride: Any = 1
    ends: tuple[Any, ...] = ()  # in checked code: the addresses of the whole array's start and end

    def at(self, index: Any) -> Value:
        listing, kind = self.address.listing, self.address.kind
        if isinstance(index, tuple):
            if not len(index) == len(self.shape) == 2:
                raise TypeError("only a matrix takes several indices, and then two")
            index = index[0] * self.shape[1] + index[1]
        if isinstance(index, int) and not index:
            return self.address
        offset = listing.cast(
            index if isinstance(self.stride, int) and self.stride == 1 else index * self.stride, WHOLE
        )
        return listing.value(kind, f"getelementptr {kind[:-1]}, {self.address}, {offset}")

    def _place(self, index: Any) -> Value:
        if any(isinstance(each, Integral) and each < 0 for each in (index if isinstance(index, tuple) else [index])):
            raise TypeError("no index counts from the end")
        at, kind = self.at(index), f"{self.kind}*"
        if self.ends:
            start = at.listing.value(WHOLE, f"ptrtoint {at} to i64")
            inside = (start >= self.ends[0]) & (start + 8 * _width(self.kind) <= self.ends[1])
            if isinstance(index, tuple):
                inside = inside & (index[1] >= 0) & (index[1] < self.shape[1])
            at.listing.require(inside)
        return at if at.kind == kind else at.listing.value(kind, f"bitcast {at} to {kind}")

    def __getitem__(self, index: Any) -> Value:
        return self.address.listing.value(self.kind, f"load {self.kind}, {self._place(index)}, align 8")

    def __setitem__(self, index: Any, value: Any) -> None:
        listing = self.address.listing
        listing.lines.append(f"store {listing.cast(value, self.kind)}, {self._place(index)}, align 8")


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    """Both are worked out. Lanes choose each for itself."""
    if not isinstance(condition, Value):
        return then if condition else otherwise
    listing = condition.listing
    if isinstance(then, View):
        if then.kind != otherwise.kind:
            raise TypeError(f"{otherwise.kind} cannot become {then.kind}")
        parts = zip(*((each.address, each.stride, *each.ends) for each in (then, otherwise)), strict=True)
        address, stride, *ends = (a if a is b else choose(condition, a, b) for a, b in parts)
        return View(address, then.kind, (), stride, tuple(ends))
    a, b = listing.alike(then, otherwise)
    if condition.kind != FLAG:
        a, b = (listing.cast(each, condition.kind.replace(FLAG, REAL)) for each in (a, b))
    return listing.value(a.kind, f"select {condition}, {a}, {b}")


class _Spread(float):
    kind: str


def spread(constant: float, width: int) -> Any:
    """The same in every lane, as a variable's first value."""
    found = _Spread(constant)
    found.kind = lanes(width)
    return found


def skip(view: Any, count: Any) -> Any:
    """The view that starts `count` items further on. It has no length."""
    return replace(view, address=view.at(count), shape=())


def in_lanes(array: Any, width: int, stride: Any = None) -> Any:
    """Reals taken `width` at a time. Each item starts `stride` reals after the last, or else where that ends."""
    return View(array.address, lanes(width), (), width if stride is None else stride, array.ends)


def singly(view: Any) -> Any:
    """Lanes as the reals that they are made of."""
    return View(view.address, REAL, ends=view.ends)


def sqrt(x: Any) -> Any:
    name = "@llvm.sqrt." + ("f64" if x.kind == REAL else f"v{_width(x.kind)}f64")
    x.listing.declarations[f"declare {x.kind} {name}({x.kind})"] = None
    return x.listing.value(x.kind, f"call {x.kind} {name}({x})")


def total(x: Any) -> Any:
    """The sum over the lanes, whose number is a power of two."""
    while (half := _width(x.kind) // 2) > 0:
        masks = (", ".join(f"i32 {i}" for i in range(start, start + half)) for start in (0, half))
        low, high = (x.listing.value(lanes(half), f"shufflevector {x}, {x}, <{half} x i32> <{m}>") for m in masks)
        x = low + high
    return x.listing.value(REAL, f"extractelement {x}, i32 0")


def fortran(address: int, *arguments: Any) -> None:
    """Call a routine that takes everything by reference. A letter or an integer is in the low bytes of eight."""
    listing, given = next(each.address.listing for each in arguments if isinstance(each, View)), []
    for each in arguments:
        if not isinstance(each, View):
            value = ord(each) if isinstance(each, str) else each
            each = listing.variable(kind_of(value))
            each[0] = value
        given.append(each.address)
    kind = f"void ({', '.join(each.kind for each in given)})*"
    routine = listing.value(kind, f"inttoptr i64 {address} to {kind}")
    listing.lines.append(f"call void {routine.name}({', '.join(map(str, given))})")


def resume(call: Any, last: Any) -> None:
    """Make a call that `EntryPoint.prepared` gave, with this as its last argument."""
    listing, call[call.shape[0] - 1] = call.address.listing, last
    routine = listing.value("i64 (i64*)*", f"inttoptr {call[0]} to i64 (i64*)*")
    result = listing.value(WHOLE, f"call i64 {routine.name}({call.at(1)})")
    if listing.checked:
        listing.require(result > STRAYED)
