"""Exact formulas, in SymPy."""
