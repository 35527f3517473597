"""The class of functions on which blur has a closed form, and its conversion from and to SymPy.

A function of the class is a sum of terms P·exp(Q)·F₁(l₁)·F₂(l₂)⋯, where P is a polynomial, Q is a
quadratic, and each Fᵢ(lᵢ) is a *ridge function*: a function of one linear form lᵢ of the variables.
`terms` defines these terms, and is the module to begin with. `decomposition` makes them from a
SymPy expression, and `closed_form` makes an expression from them.
"""
