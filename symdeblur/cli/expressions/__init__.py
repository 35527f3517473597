"""Typed expressions: text → `tokens` → `grammar` → `parser` → SymPy → `printer` → text."""

from .commands import register

__all__ = ["register"]
