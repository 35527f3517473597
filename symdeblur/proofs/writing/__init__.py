"""Write claims and verified proofs as text and as LaTeX. No verdict depends on this package.

`evidence` is the entry point: it takes what the checker has verified, and returns a function that
writes it down. A proof is written twice. `numbered_steps` gives one step for each rule, and `prose`
gives the argument as a mathematician would tell it. Both take the wording of each rule from
`reasons`, their formulas from `notation`, and the arrangement on the page from `layout`.
"""
