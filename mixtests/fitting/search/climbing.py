"""The former names of `newton`."""

from mixtests.fitting.search.newton import HIGHEST, LOWEST, SCALE
from mixtests.fitting.search.newton import Maxima as Tops
from mixtests.fitting.search.newton import maximise as climb

__all__ = ["HIGHEST", "LOWEST", "SCALE", "Tops", "climb"]
