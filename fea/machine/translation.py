"""From a function's source to LLVM's text.

It may use assignments, `if`, `for` over a range, `break`, `continue`, arithmetic, `min`, `max`, `len`, and one `return`
at its end. Both sides of `and`, `or` and `x if c else y` are worked out. A call of a `compiled` function is written
out in place. Any other call is made while translating, and so are an `if` on a constant and a loop over a tuple.
What would mean something else than in Python is refused, but for an index that turns out negative or too large.
"""

import ast
import builtins
import inspect
import operator
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, reduce
from typing import Any, TypeVar

from fea.machine.values import FLAG, WHOLE, Listing, Value, View, choose, kind_of

F = TypeVar("F", bound=Callable[..., Any])

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.USub: operator.neg,
    ast.And: operator.and_,
    ast.Or: operator.or_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
}
_BUILTINS = vars(builtins) | {
    "min": lambda a, b: choose(b < a, b, a),
    "max": lambda a, b: choose(a < b, b, a),
    "len": lambda x: x.shape[0] if isinstance(x, View) and x.shape else len(x),
}


def compiled(function: F) -> F:
    """Marks a function, at the top level of its module, that other compiled ones call."""
    vars(function)["compiled"] = True
    with suppress(OSError):
        _source(function.__module__)
    return function


@cache
def _source(module: str) -> str:
    """Read on import. By the time of a call, an upgrade may have put other loops in the file."""
    return inspect.getsource(sys.modules[module])


@cache
def _definitions(module: str) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(_source(module))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


@cache
def _variables(definition: ast.FunctionDef) -> Counter[str]:
    """How often each name is assigned. Once needs no place in memory."""
    nodes = list(ast.walk(definition))
    names = Counter(n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
    names.update(each.arg for each in definition.args.args)
    return names


def translate(listing: Listing, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """Write out a call, and return its result."""
    definition = _definitions(function.__module__)[function.__name__]
    call = _Call(listing, function.__globals__, _variables(definition))
    for parameter, argument in zip(definition.args.args, arguments, strict=True):
        call.assign(ast.Name(parameter.arg), argument)
    *body, last = definition.body
    if isinstance(last, ast.Return) and last.value:
        call.block(body)
        return call.evaluate(last.value)
    call.block([*body, last])
    return None


class _Call:
    def __init__(self, listing: Listing, outside: dict[str, Any], variables: Counter[str]) -> None:
        self.listing, self.outside, self.variables = listing, outside, variables
        self.scopes: list[dict[str, Any]] = [{}]  # what a loop or branch names is forgotten at its end
        self.slots: dict[str, View] = {}
        self.spent: set[str] = set()  # the variables that a loop has since counted with
        self.loops: list[tuple[str, ...]] = []  # where `continue` and `break` lead

    def block(self, statements: Sequence[ast.stmt]) -> None:
        for node in statements:
            outer, self.listing.place = self.listing.place, f"{self.outside['__name__']}, line {node.lineno}"
            try:
                self._statement(node)
            except TypeError as error:
                error.add_note(self.listing.place)
                raise
            finally:
                self.listing.place = outer

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(value):
                self.evaluate(value)
            case ast.Assign(targets, value):
                result = self.evaluate(value)
                for target in targets:
                    self.assign(target, result)
            case ast.AugAssign(target, op, value):
                self.assign(target, _OPERATORS[type(op)](self.evaluate(target), self.evaluate(value)))
            case ast.If(test, body, orelse):
                self._branch(self._truth(test), body, orelse)
            case ast.For(ast.Name(name), ast.Call(ast.Name("range"), limits), body, []):
                self._loop(name, body, *([0] * (len(limits) == 1)), *map(self.evaluate, limits))
            case ast.For(ast.Name(name), items, body, []):
                self.loops.append(())
                for item in self.evaluate(items):
                    self._within(body, {name: item})
                self.loops.pop()
            case ast.Continue() | ast.Break() if self.loops[-1]:
                self._jump(self.loops[-1][isinstance(node, ast.Break)], self.listing.name())
            case _:
                raise TypeError(f"cannot compile {ast.unparse(node)}")

    def _within(self, body: Sequence[ast.stmt], names: dict[str, Any]) -> None:
        if any(name in scope for name in names for scope in self.scopes[1:]):
            raise TypeError(f"{', '.join(names)} cannot change here")
        self.spent.update(names)
        self.scopes.append(names)
        self.block(body)
        self.scopes.pop()

    def _jump(self, to: str, following: str) -> None:
        self.listing.lines += [f"br label %{to}", f"{following}:"]

    def _branch(self, test: Any, body: Sequence[ast.stmt], orelse: Sequence[ast.stmt]) -> None:
        if not isinstance(test, Value):
            self.block(body if test else orelse)
            return
        then, otherwise, end = (self.listing.name() for _ in range(3))
        self.listing.lines += [f"br {test}, label %{then}, label %{otherwise}", f"{then}:"]
        self._within(body, {})
        self._jump(end, otherwise)
        self._within(orelse, {})
        self._jump(end, end)

    def _loop(self, name: str, body: Sequence[ast.stmt], start: Any, stop: Any, step: int = 1) -> None:
        head, inside, onward, end = (self.listing.name() for _ in range(4))
        counter = self.listing.variable(WHOLE)
        counter[0] = start
        self._jump(head, head)
        i = counter[0]
        test = i < stop if step > 0 else i > stop
        self.listing.lines += [f"br {test}, label %{inside}, label %{end}", f"{inside}:"]
        self.loops.append((onward, end))
        self._within(body, {name: i})
        self.loops.pop()
        self._jump(onward, onward)
        counter[0] = i + step
        self._jump(head, end)

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Tuple(targets):
                for each, part in zip(targets, value, strict=True):
                    self.assign(each, part)
            case ast.Subscript(array, index):
                self.evaluate(array)[self.evaluate(index)] = value
            case ast.Name(name) if self.variables[name] > 1 and isinstance(value, Value | int | float):
                if any(name in scope for scope in self.scopes):
                    raise TypeError(f"{name} cannot change here")
                if name not in self.slots:
                    self.slots[name] = self.listing.variable(kind_of(value))
                self.slots[name][0] = value
                self.spent.discard(name)
            case ast.Name(name) if not any(name in scope for scope in self.scopes[:-1]):
                self.scopes[-1][name] = value
            case _:
                raise TypeError(f"{ast.unparse(target)} cannot change here")

    def _truth(self, node: ast.expr) -> Any:
        match node:
            case ast.BoolOp(op, parts):
                return reduce(_OPERATORS[type(op)], map(self._truth, parts))
        x = self.evaluate(node)
        return bool(x) if not isinstance(x, Value) else x if x.kind == FLAG else x != 0

    def evaluate(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                for scope in reversed(self.scopes):
                    if name in scope:
                        return scope[name]
                if name in self.slots and name not in self.spent:
                    return self.slots[name][0]
                if name in self.variables:
                    raise TypeError(f"{name} is not known here")
                return self.outside[name] if name in self.outside else _BUILTINS[name]
            case ast.Tuple(items):
                return tuple(map(self.evaluate, items))
            case ast.Attribute(owner, name):
                return getattr(self.evaluate(owner), name)
            case ast.Subscript(array, index):
                return self.evaluate(array)[self.evaluate(index)]
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return _OPERATORS[type(op)](self.evaluate(left), self.evaluate(right))
            case ast.UnaryOp(ast.Not(), operand):
                return self._truth(operand) == 0
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](self.evaluate(operand))
            case ast.BoolOp(op, parts):
                flags = [self.evaluate(part) for part in parts]
                if any(kind_of(each) != FLAG for each in flags):
                    raise TypeError(f"{ast.unparse(node)} would be true or false, and not one of its sides")
                return reduce(_OPERATORS[type(op)], flags)
            case ast.IfExp(test, then, otherwise):
                if isinstance(condition := self._truth(test), Value):
                    return choose(condition, self.evaluate(then), self.evaluate(otherwise))
                return self.evaluate(then if condition else otherwise)
            case ast.Call(callee, given, []):
                function, arguments = self.evaluate(callee), [self.evaluate(each) for each in given]
                if getattr(function, "compiled", False):
                    return translate(self.listing, function, arguments)
                return function(*arguments)
        raise TypeError(f"cannot compile {ast.unparse(node)}")
