"""Two habits that have hidden wrong answers, and that ruff does not check. CONTRIBUTING.md shows what to write."""

import ast
import tomllib

import pytest

from tests.support import ROOT

PACKAGES = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]["root_packages"]


def is_nested_conditional(node):
    if not isinstance(node, ast.IfExp):
        return False
    return any(isinstance(inner, ast.IfExp) and inner is not node for inner in ast.walk(node))


def is_multiplied_by_a_condition(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    sides = (node.left, node.right)
    return any(map(is_text_or_list, sides)) and any(map(is_condition, sides))


def is_text_or_list(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr | ast.List | ast.Tuple)


def is_condition(node):
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in ("bool", "any", "all", "isinstance")
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp)


def packed_lines(source):
    nodes = ast.walk(ast.parse(source))
    return [node.lineno for node in nodes if is_nested_conditional(node) or is_multiplied_by_a_condition(node)]


def test_both_habits_are_recognised():
    source = "a = 1 if b else 2\na = 1 if b else 2 if c else 3\na = 's' * (n > 1)\na = '-' * 20\na = [b] * bool(c)"
    assert packed_lines(source) == [2, 3, 5]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_source_has_neither(package):
    paths = (ROOT / package).rglob("*.py")
    assert [f"{path}:{line}" for path in paths for line in packed_lines(path.read_text(encoding="utf-8"))] == []
