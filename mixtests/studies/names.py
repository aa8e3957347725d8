"""What a reader calls each row of a study's table."""

from mixtests.procedures.likelihood_ratio import LikelihoodRatio
from mixtests.procedures.registry import TESTS

ENVELOPE = "envelope"  # The key of the power envelope, where it stands among tests.


def name_of(key: str) -> str:
    """A test that is not registered goes by its key."""
    return "Best possible" if key == ENVELOPE else TESTS[key].name if key in TESTS else key


def start_of(key: str) -> str:
    """Where runs of the EM are compared, each goes by its start, as all are the likelihood ratio."""
    measure = getattr(TESTS.get(key), "measure", None)
    return str(measure.settings) if isinstance(measure, LikelihoodRatio) else name_of(key)
