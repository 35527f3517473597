"""Break a long formula of plain text into rows. The medium for text calls this.

The method is greedy. Each row ends at the best place within reach: the one inside the fewest
brackets, and among those the end of a case, a relation, a sign or a gap between factors, in this
order.
"""

import re
from typing import NamedTuple

from ....typesetting.boxes import FACTOR_GAP

_TOKEN = re.compile(
    r"(?P<opening>[(\[{⌊])|(?P<closing>[)\]}⌋])"
    r"|(?P<case>(?<=;) )"
    r"|(?P<relation> (?=[=≤≥<>]+ ))"
    r"|(?P<sign> (?=[-+−] )|(?<=,) )"
    rf"|(?P<factor>{FACTOR_GAP}|/(?=\())"
)
_PENALTIES = {"case": 0, "relation": 1, "sign": 2, "factor": 3}
_CONTINUATIONS = {FACTOR_GAP: "  · ", "/": "  / "}  # by the character at which a product breaks
_CONTINUATION_COLUMNS = 6  # for the indent of a later row and its sign
_SUBSCRIPT_DEPTH = 3  # A subscript counts as this many brackets, so it is broken last.


class _Break(NamedTuple):
    """A place where a row may end, with the number of brackets around it."""

    depth: int
    penalty: int
    position: int


def break_text(source: str, room: float) -> list[str]:
    """Return the rows of a formula, each at most `room` columns wide if it can be broken so."""
    room -= _CONTINUATION_COLUMNS
    breaks = _possible_breaks(source)
    rows = []
    start = 0
    continuation = ""
    while len(source) - start > room:
        ahead = [place for place in breaks if place.position > start]
        if not ahead:
            break
        end = _best_break(ahead, start, room).position
        rows.append(continuation + source[start:end])
        start = end + 1
        continuation = _CONTINUATIONS.get(source[end], "")
    return [*rows, continuation + source[start:]]


def _possible_breaks(source: str) -> list[_Break]:
    """Return the places where a row may end, from left to right."""
    breaks = []
    depths = [0]
    for token in _TOKEN.finditer(source):
        if token["opening"]:
            is_subscript = source.endswith("_", 0, token.start())
            depths.append(depths[-1] + (_SUBSCRIPT_DEPTH if is_subscript else 1))
        elif token["closing"]:
            depths = depths[:-1] or [0]
        else:
            breaks.append(_Break(depths[-1], _PENALTIES[str(token.lastgroup)], token.start()))
    return breaks


def _best_break(ahead: list[_Break], start: int, room: float) -> _Break:
    """Choose where the row that begins at `start` ends."""

    def fills_enough(place: _Break) -> bool:
        """Tell whether the row would be long enough. One that ends a case always is."""
        if place.penalty == _PENALTIES["case"]:
            return True
        is_main_relation = place.depth == 0 and place.penalty == _PENALTIES["relation"]
        shortest = room / 8 if is_main_relation else room / 3  # A left side is often short.
        return place.position - start > shortest

    within_reach = [place for place in ahead if place.position - start <= room]
    if not within_reach:
        return ahead[0]
    candidates = list(filter(fills_enough, within_reach)) or within_reach[-1:]
    return min(candidates, key=lambda place: (place.depth, place.penalty, -place.position))
