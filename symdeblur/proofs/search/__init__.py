"""The search for proofs. It proposes certificates, which the checker then verifies.

Nothing here is trusted: a fault can only make a proof fail.

`prover` is the entry for equations. It runs *tactics*: functions that take a goal and yield the
certificates that may help, the most promising first. The tactics are in `groups`, `cases`,
`termwise`, `sums` and the folder `calculus`. They cite the `lemmas`, and find recurrences by
creative telescoping in `telescopers` and `gosper`. The modules `series` and `divergence` are the
entries for infinite series, and for quantities that tend to infinity.
"""
