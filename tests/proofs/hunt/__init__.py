"""A random search for false verdicts.

`families` draws claims that are mostly true, and `variations` nests, respells and spoils them.
`judge` compares each verdict of `check` with the numbers of `oracle`, which uses mpmath and shares
no code with the package. `test_hunt.py` runs a fixed number of claims. For a longer run::

    cd tests/proofs && python -m hunt --minutes 60 --seed 1
"""
