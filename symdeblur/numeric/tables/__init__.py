"""Tables of correctly rounded values, and their files.

`tabulation` holds `table` and `Table`. `formats` writes CSV, JSON, LaTeX and C headers, `documents`
and `number_text` define the JSON, `arrays` lays out the LaTeX, and `screen` the printed text.
"""

from .tabulation import Table, table

__all__ = ["Table", "table"]
