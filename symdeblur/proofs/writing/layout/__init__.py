"""Lay out words and formulas on a page, as plain text and as LaTeX.

`text_printer` and `latex_printer` turn a formula into one line. `paragraphs` joins words and
formulas, and `rows` fills them into rows for one of the `media`, while `document` leaves the
filling to TeX. `step` holds the numbered steps of a proof. Nothing here knows the checker.
"""
