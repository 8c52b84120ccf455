"""Finds in Python source the English that a service can say, as the patterns of `app.core.phrases`.

A part that a function keeps in a variable is written into each sentence that uses it, so that a translator
sees whole sentences.
"""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from app.core.phrases import BLANK

# Calls whose text is marked already, or is for the database, a log or a programmer.
_OTHER_CALLS = re.compile(
    r"N?P?_|[np]gettext|text|run_sql|Router|CheckConstraint|act_as|(log|re|func)\..*|.*\.(removeprefix|split)"
    r"|(Assertion|Runtime|Setup|Type)Error"
)
_OTHER_NAMES = {"description", "summary", "example", "examples", "default", "server_default", "media_type"}
# SQL, markup, regular expressions and opening hours.
_CODE = re.compile(r"\b(SELECT|FROM|WHERE|INSERT|UPDATE|NULL|SET|AS|IN)\b|%\(|[\n\\<>|]| = |^\w+\(|PH off$")
_WORD = re.compile(r"[A-Za-z][a-z]+")
_OPENS_A_SENTENCE = re.compile(r"[A-Z][a-z]*,? [a-z]")
# A blank beside a sentence holds other sentences, which have patterns of their own.
_SENTENCE_END = re.compile(r"(?:^|(?<=[.?]) +)(?:\{\w+\} (?=[A-Z][a-z]))?")

_Scope = dict[str, list[ast.expr]]


def sentences_in(source: str) -> Iterator[str]:
    module = ast.parse(source)
    constants = _assigned([node for node in module.body if isinstance(node, ast.Assign)])
    for function, texts in _Finder().texts(module, constants):
        for sentence in (part.strip() for text in texts for part in _SENTENCE_END.split(text)):
            pattern = _numbered(sentence.removesuffix("."))
            if _is_english(pattern, in_function=function):
                yield pattern


def _is_english(pattern: str, *, in_function: bool) -> bool:
    """Outside functions stand lists of headings and keywords. Two words alone are a key or a label."""
    if _CODE.search(pattern) or not _WORD.search(BLANK.sub("", pattern)):
        return False
    return bool(_OPENS_A_SENTENCE.match(pattern)) or (in_function and len(pattern.split()) > 2)


def _numbered(pattern: str) -> str:
    """Blanks that touch become one, and blanks of one name are told apart."""
    seen: Counter[str] = Counter()

    def apart(blank: re.Match[str]) -> str:
        seen[name := blank[1]] += 1
        return f"{{{name}{seen[name] if seen[name] > 1 else ''}}}"

    return re.sub(r"\{(\w+)\}(?:\{\w+\})*", apart, pattern.replace("{}", "{number}"))


def _name(node: ast.AST) -> str:
    """`city.hhmm(stay.start)` is "start", and `area.name` is "area"."""
    match node:
        case ast.Attribute(value=owner, attr="name") if _name(owner) != "self":
            return _name(owner)
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name.strip("_").lower() or "value"
        case ast.Call(func=ast.Name(id="len" | "minutes_between")):
            return "count"
        case ast.Call(func=ast.Name(id="map"), args=[_, inner]) | ast.Call(args=[ast.Name("city"), inner]):
            return _name(inner)
        case ast.Call(args=[inner, *_]):
            return _name(inner)
        case ast.Call(func=inner) | ast.Subscript(value=inner) | ast.BinOp(left=inner):
            return _name(inner)
    return "value"


def _pairs(target: ast.expr, value: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    if isinstance(target, ast.Name):
        yield target.id, value
    elif isinstance(target, ast.Tuple) and isinstance(value, ast.IfExp):
        yield from (*_pairs(target, value.body), *_pairs(target, value.orelse))
    elif isinstance(target, ast.Tuple):
        parts = value.elts if isinstance(value, ast.Tuple) else [*target.elts]
        for part, each in zip(target.elts, parts, strict=False):
            yield from _pairs(part, each)


def _assigned(nodes: list[ast.Assign] | list[ast.AST]) -> _Scope:
    """The variables that hold only parts of sentences, with all that each can be."""
    values: defaultdict[str, list[ast.expr]] = defaultdict(list)
    for node in nodes:
        if isinstance(node, ast.Assign):
            for name, value in _pairs(node.targets[0], node.value):
                values[name].append(value)
    grown = {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AugAssign)}
    parts = {}
    for name, own in values.items():
        texts = [text for value in own for text in _Finder().spelt(value, {})]
        has_words = any(_WORD.search(BLANK.sub("", text)) for text in texts)
        if has_words and name not in grown and not any(text.endswith(".") for text in texts):
            parts[name] = own
    return parts


class _Finder:
    def __init__(self) -> None:
        self._written_in: set[ast.AST] = set()

    def texts(self, module: ast.Module, constants: _Scope) -> list[tuple[bool, list[str]]]:
        """For each expression that is not part of another: whether it is in a function, and its texts."""
        found = list(self._walk(module, constants, False))
        return [(inside, texts) for node, inside, texts in found if node not in self._written_in]

    def spelt(self, node: ast.expr, scope: _Scope, *, inner: bool = False) -> list[str]:
        """All the texts that an expression can be."""
        if inner:
            self._written_in.add(node)
        match node:
            case ast.Constant(value=str(text)):
                return [text]
            case ast.JoinedStr(values=parts):
                choices = (self.spelt(part, scope, inner=True) for part in parts)
                return ["".join(each) for each in product(*choices)]
            case ast.FormattedValue(value=value, conversion=-1, format_spec=None):
                return self.spelt(value, scope, inner=True)
            case ast.FormattedValue(value=value):
                return [f"{{{_name(value)}}}"]
            case ast.IfExp(body=one, orelse=other) | ast.BoolOp(values=[one, other]):
                return [*self.spelt(one, scope, inner=inner), *self.spelt(other, scope, inner=inner)]
            case ast.Name(id=name) if name in scope:
                others = {key: values for key, values in scope.items() if key != name}
                return [text for value in scope[name] for text in self.spelt(value, others, inner=True)]
        return [f"{{{_name(node)}}}"]

    def _walk(self, node: ast.AST, scope: _Scope, inside: bool) -> Iterator[tuple[ast.AST, bool, list[str]]]:
        children = list(ast.iter_child_nodes(node))
        match node:
            case ast.Expr(value=ast.Constant()) | ast.Compare() | ast.Assert() | ast.arguments():
                return
            case ast.keyword(arg=name) | ast.AnnAssign(target=ast.Name(id=name)) if name in _OTHER_NAMES:
                return
            case ast.Call(func=ast.Name(id="not_found"), args=[what]):
                yield node, inside, [f"There is no {text}." for text in self.spelt(what, scope, inner=True)]
                return
            case ast.Call(func=function) if _OTHER_CALLS.fullmatch(ast.unparse(function)):
                return
            case ast.Dict(values=values):
                children = [*values]
            case ast.FunctionDef() | ast.AsyncFunctionDef():
                scope, inside, children = scope | _assigned(list(ast.walk(node))), True, [*node.body]
            case ast.AugAssign(target=target, value=ast.JoinedStr() | ast.Constant() as value):
                yield node, inside, [f"{{{_name(target)}}}{text}" for text in self.spelt(value, scope)]
                return
            case ast.JoinedStr() | ast.Constant(value=str()):
                yield node, inside, self.spelt(node, scope)
                return
        for child in children:
            yield from self._walk(child, scope, inside)
