"""The search for proofs. It proposes certificates, which the checker then verifies.

Nothing here is trusted: a fault can only make a proof fail.

A *goal* says that some terms add up to zero in a *region* of the integers. A *term* is a body that
is summed over its indices and integrated over its variables. Its *guards* are linear forms, and the
term is present where all of them are at least 0. A *member* is one value of a recurrent sequence,
such as H(n, x).

`prover` is the entry for equations. It runs *tactics*: functions that take a goal and yield the
certificates that may help, the most promising first. The tactics are in `groups`, `cases`,
`termwise`, `sums` and the folder `calculus`. They cite the `lemmas`, and find recurrences by
creative telescoping in `telescopers` and `gosper`. The modules `series` and `divergence` are the
entries for infinite series, and for quantities that tend to infinity.
"""
