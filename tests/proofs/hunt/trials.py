"""One trial: draw a claim, have `check` decide it, and judge the verdict."""

import random
import traceback
from typing import NamedTuple
from unittest import mock

import symdeblur as sd

from .cases import Case
from .families import FAMILIES
from .judge import CONFIRMED, UNJUDGED, judge
from .variations import random_case


class Trial(NamedTuple):
    family: str
    case: Case
    status: str
    judgement: str

    @property
    def failed(self):
        return self.judgement not in (CONFIRMED, UNJUDGED)

    def __str__(self):
        return f"{self.family}: {self.case}\n    {self.status}, but {self.judgement}"


def disable_safeguards():
    """Send every claim to the checker, even one that an instance or a sample shows to be false.

    Those come first in `check`, and so would hide most of the faults that the checker might have.
    """
    for stage in "scout", "grow", "probe":
        mock.patch(f"symdeblur.proofs.instances.survey.Survey.{stage}").start()
    plausible = "symdeblur.proofs.search.inequalities.prover.is_plausible"
    mock.patch(plausible, return_value=True).start()


def trial(seed, number, families=tuple(FAMILIES)):
    """The families take turns. The claim depends only on its family, the seed and the number."""
    family = families[number % len(families)]
    rng = random.Random(f"{seed} {number}")
    case = random_case(family, rng)
    status = "error"
    try:
        verdict = sd.check(case.statement, assuming=list(case.assuming))
        status = verdict.status
        return Trial(family, case, status, judge(case, verdict, rng))
    except Exception as error:  # Every claim deserves a verdict, and a long run must go on.
        where = traceback.extract_tb(error.__traceback__)[-1]
        return Trial(family, case, status, f"{where.name} raised {error!r}")
