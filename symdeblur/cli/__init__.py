"""The command line, built on argparse.

`main` builds the parser and reports errors. Each other module registers one or two commands. A
command imports the layers that it needs only when it runs, so ``--help`` loads neither SymPy nor
NumPy.
"""
