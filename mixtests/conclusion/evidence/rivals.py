"""Earlier names of what `candidates` holds."""

from mixtests.conclusion.evidence.candidates import DECISIVE, FEWEST_UNITS, GROUPS, SINGLE, SLIGHT, STRONG
from mixtests.conclusion.evidence.candidates import Candidate as Rival
from mixtests.conclusion.evidence.candidates import candidates_of as rivals_of

__all__ = ["DECISIVE", "FEWEST_UNITS", "GROUPS", "SINGLE", "SLIGHT", "STRONG", "Rival", "rivals_of"]
