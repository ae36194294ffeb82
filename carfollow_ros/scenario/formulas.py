"""Arithmetic in a test's file, so that its points can stand in the standard's own terms.

A formula has numbers, names, + - * /, and min, max, floor and sqrt. It is never run as code.
"""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Mapping
from math import floor, sqrt
from typing import Any

from carfollow_ros.errors import InputError, shown

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul,
    ast.Div: operator.truediv, ast.USub: operator.neg}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    'min': min, 'max': max, 'floor': floor, 'sqrt': sqrt}
_DIGITS = 6  # of a result, which a user may have to type


def evaluated(value: Any, names: Mapping[str, Any]) -> Any:
    """Return a value with each text in it, at any depth, replaced by its result."""
    if isinstance(value, Mapping):
        return {key: evaluated(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [evaluated(item, names) for item in value]
    if not isinstance(value, str):
        return value
    try:
        return _result(ast.parse(value, mode='eval').body, names)
    except (SyntaxError, KeyError, TypeError, ValueError, ArithmeticError):
        raise InputError(f'the formula {shown(value)} cannot be evaluated; check its names, and '
                         'the parameters that it uses') from None


def shortened(value: Any) -> Any:
    """Return a value with each number in it rounded."""
    if isinstance(value, Mapping):
        return {key: shortened(item) for key, item in value.items()}
    if isinstance(value, list):
        return [shortened(item) for item in value]
    return float(f'{value:.{_DIGITS}g}') + 0.0 if isinstance(value, float) else value


def _result(node: ast.expr, names: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Constant) and isinstance(node.value, (int, float)):
        return node.value
    if isinstance(node, ast.Name):
        return names[node.id]
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_result(node.operand, names))
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_result(node.left, names), _result(node.right, names))
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        return _FUNCTIONS[node.func.id](*(_result(argument, names) for argument in node.args))
    raise SyntaxError
