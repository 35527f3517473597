"""Polynomial and matrix algebra on SymPy expressions, carried out by FLINT for speed.

Nothing in this folder knows of blur or of the paper.
"""
