"""Filters to any number of digits, in fixed-point arithmetic. Start at `filtering`."""
