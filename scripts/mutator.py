"""Makes mutants of a starter's sample: copies that differ in one small, mechanical change.

A mutant's name is `file.function.change.number`. It stays the same as long as its function does.
"""

import ast
import copy
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Mutant:
    name: str
    file: str
    # It is "top" for a constant outside all functions.
    function: str
    change: str
    source: str


OPERATORS: dict[type[ast.AST], list[type[ast.AST]]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.FloorDiv],
    ast.LShift: [ast.RShift],
    ast.RShift: [ast.LShift],
    ast.BitXor: [ast.BitOr],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Lt: [ast.LtE, ast.GtE],
    ast.LtE: [ast.Lt, ast.Gt],
    ast.Gt: [ast.GtE, ast.LtE],
    ast.GtE: [ast.Gt, ast.Lt],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
}


def with_field(node: ast.AST, field: str, value: object) -> ast.AST:
    changed = copy.copy(node)
    setattr(changed, field, value)
    return changed


def changed_constants(value: object) -> list[bool | int | str | bytes]:
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, str):
        return ["big" if value == "little" else value[:-1] or "X"]
    return [value[:-1]] if isinstance(value, bytes) else []


def replacements(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """Gives each kind of change for this node, and what takes the node's place."""
    if isinstance(node, ast.Constant):
        for value in changed_constants(node.value):
            yield "constant", ast.Constant(value)
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        for other in OPERATORS.get(type(node.op), []):
            yield "operator", with_field(node, "op", other())
    if isinstance(node, ast.Compare):
        for other in OPERATORS.get(type(node.ops[0]), []):
            yield "comparison", with_field(node, "ops", [other(), *node.ops[1:]])
    if isinstance(node, ast.BoolOp):
        for at in range(len(node.values)):
            rest = node.values[:at] + node.values[at + 1 :]
            yield "operand", with_field(node, "values", rest) if len(rest) > 1 else rest[0]
    if isinstance(node, ast.UnaryOp):
        yield "negation", node.operand
    if isinstance(node, ast.If | ast.IfExp):
        for truth in (True, False):
            yield "condition", with_field(node, "test", ast.Constant(truth))
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "abs":
        yield "call", node.args[0]
    sets_state = isinstance(node, ast.Assign) and not isinstance(node.targets[0], ast.Name)
    if sets_state or isinstance(node, ast.AugAssign | ast.Expr):
        yield "statement", ast.Pass()


def is_inert(node: ast.AST) -> bool:
    """Docstrings and the words of a refusal change no behaviour."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_flag = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "is_sample"
    return is_docstring or is_flag or isinstance(node, ast.Raise | ast.arguments)


def mutate_below(parent: ast.AST, function: str) -> Iterator[tuple[str, str, str]]:
    """Changes the tree in place. While one change is in it, gives function, kind and words."""
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns"):
            continue
        for at, node in enumerate(value if isinstance(value, list) else [value]):
            if not isinstance(node, ast.AST) or is_inert(node):
                continue
            for kind, other in replacements(node):
                old, new = (ast.unparse(one).splitlines()[0] for one in (node, other))
                is_list = isinstance(value, list)
                setattr(parent, field, [*value[:at], other, *value[at + 1 :]] if is_list else other)
                yield function, kind, f"line {getattr(node, 'lineno', 0)}: {old}  ->  {new}"
                setattr(parent, field, value)
            inner = node.name if isinstance(node, ast.FunctionDef) else function
            yield from mutate_below(node, inner)


def python_changes(source: str) -> Iterator[tuple[str, str, str, str]]:
    tree = ast.parse(source)
    for function, kind, change in mutate_below(tree, "top"):
        yield function, kind, change, ast.unparse(tree)


C_CHANGES = [
    ("operator", r" \+ ", " - "),
    ("operator", r" - ", " + "),
    ("operator", r" && ", " || "),
    ("operator", r" \|\| ", " && "),
    ("comparison", r" == ", " != "),
    ("comparison", r" != ", " == "),
    ("comparison", r" < ", " <= "),
    ("comparison", r" > ", " < "),
    ("negation", r"!(?=[a-z(])", ""),
    ("constant", r"(?<![\w'\\\"])\d+\b", r"(\g<0> + 1)"),
    ("constant", r"\btrue\b", "false"),
    ("constant", r"\bfalse\b", "true"),
    ("condition", r"\bif \(", "if (0 && "),
    ("statement", r"^ +[a-z_]+(\.|->)\S+ [-+]?= .*;$", ";"),
]


def c_changes(source: str) -> Iterator[tuple[str, str, str, str]]:
    lines, function = source.splitlines(), ""
    for at, line in enumerate(lines):
        if head := re.match(r"[a-z][^(=]*?(\w+)\(.*[{},]$", line):
            function = head[1]
        elif not line.startswith(" "):
            function = ""
        if not function or line.lstrip().startswith(("/*", "*")):
            continue
        for kind, pattern, replacement in C_CHANGES:
            for found in re.finditer(pattern, line):
                new = line[: found.start()] + found.expand(replacement) + line[found.end() :]
                change = f"line {at + 1}: {line.strip()}  ->  {new.strip()}"
                yield function, kind, change, "\n".join([*lines[:at], new, *lines[at + 1 :], ""])


def mutants_of(path: Path) -> Iterator[Mutant]:
    changes = python_changes if path.suffix == ".py" else c_changes
    numbers: Counter[str] = Counter()
    for function, kind, change, source in changes(path.read_text(encoding="utf-8")):
        stem = f"{path.stem.removeprefix('sample_')}.{function}.{kind}"
        numbers[stem] += 1
        yield Mutant(f"{stem}.{numbers[stem]}", path.name, function, change, source)
