"""The commands that work on a typed expression, and the parser and printer behind them.

A text becomes an expression in four stages:

1. `tokens` cuts the text into numbers, names and signs.
2. `classification` decides whether each name is a function, a constant, a symbol or a product of
   symbols, by the rules in `names`.
3. `grammar` parses the tokens by recursive descent, into instructions in postfix order.
4. `parser` runs those instructions to build the SymPy expression, and bounds its size on the way.

`printer` turns a result back into text that the same stages, and SymPy, can read.
"""

from .commands import register

__all__ = ["register"]
