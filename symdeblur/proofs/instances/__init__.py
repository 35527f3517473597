"""Exact evaluation of a claim at single points, on which `checked` and `refuted` rest.

An *instance* of a claim gives a value to each of its free symbols. `survey` chooses the instances,
and `point_values` evaluates the claim at one of them, with the help of `functions`, `integrals` and
`series`. `signs` decides how two exact numbers compare. No step uses floating point.
"""
