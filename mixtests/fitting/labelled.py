"""When a fit uses the labels on a sample's ends, and what it then does with a cause that has very few."""

import numpy as np

from mixtests.arrays import Integers
from mixtests.data.sample import Sample
from mixtests.errors import InputError
from mixtests.models.combinations import NEVER, Causes, Delayed, Groups, Model
from mixtests.models.families import EXPONENTIAL_LAW
from mixtests.models.rows import NO_LABEL
from mixtests.models.structure import components_of, structure_of
from mixtests.words import in_words, listed

FEWEST_FOR_A_SHAPE = 3


def ends_by_cause(sample: Sample) -> Integers:
    labels = sample.labels()
    known = labels.codes != NO_LABEL
    return np.bincount(labels.codes[known], sample.counts[known], len(labels.names)).astype(np.int64)


def takes_labels(sample: Sample, model: Model) -> bool:
    """One law for all the ends leaves the labels aside. Several laws are one for each cause."""
    laws = len(structure_of(model).leaves)
    if sample.causes is None or (laws == 1 and len(sample.causes.names) > 1):
        return False
    if laws != len(names := sample.causes.names):
        raise InputError(
            f"The sample has {in_words(len(names))} labelled cause{'' if len(names) == 1 else 's'} "
            f"({listed(list(map(str, names)))}), and the model has {in_words(laws)} laws. Give a law for each cause, "
            "in that order, or leave the causes out."
        )
    return True


def with_plain_laws(sample: Sample, model: Model) -> Model:
    """A cause with too few ends for a shape of its own gets an exponential."""
    if components_of(model)[1]:  # It borrows the common shape.
        return model
    ends = iter(ends_by_cause(sample))

    def plain(part: Model) -> Model:
        if isinstance(part, Groups | Causes):
            return type(part)(*map(plain, part.laws))
        if isinstance(part, Delayed) and isinstance(part.model, Groups | Causes):
            return Delayed(plain(part.model))
        return part if part == NEVER or next(ends) >= FEWEST_FOR_A_SHAPE else EXPONENTIAL_LAW.key

    return plain(model)


def notes(sample: Sample, model: Model, labelled: bool) -> list[str]:
    if sample.causes is None:
        return []
    if not labelled:
        return ["The causes of the ends are not used."]
    ends, found = ends_by_cause(sample), []
    for name, count, leaf in zip(sample.causes.names, ends, structure_of(model).leaves, strict=True):
        if count < FEWEST_FOR_A_SHAPE and leaf.family is EXPONENTIAL_LAW:
            few = "one end" if count == 1 else f"{in_words(count)} ends"
            found.append(f"Cause {name} has only {few}, too few for a shape, so its law is a plain exponential.")
    if unknown := sample.ends - ends.sum():
        found.append(
            f"The cause of {unknown:,} of the {sample.ends:,} ends is unknown. Each may be of any cause: it is assumed "
            "that no cause goes unrecorded more often than another."
        )
    return found
