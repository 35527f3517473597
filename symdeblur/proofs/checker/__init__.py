"""The code that a `proved` verdict trusts. It imports nothing from the search for proofs.

`reading` turns an equation into goals, `rules` verifies the certificates that close them, and
`growth` those that refute a limit. They stand on `regions`, `algebra` and `regularity`.
"""
