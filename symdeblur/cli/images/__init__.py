"""The commands ``symdeblur blur-image`` and ``symdeblur deblur-image``.

`commands` parses the options. `files` reads the pictures and writes the results, `jobs` matches the
options to a picture's axes, and `methods` filters it page by page.
"""

from .commands import register

__all__ = ["register"]
