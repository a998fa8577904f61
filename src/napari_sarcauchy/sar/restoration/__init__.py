"""What despeckling and super-resolution share: how an image is measured, and the way in to and out of a method.

A method sees one plane of intensity near unit level, with no holes. Domains, scale and no-data are dealt with here.
"""

from .planes import Plane, Unit, restoring
from .recipe import MOST_ITERATIONS, TOLERANCE, Recipe
from .refining import refining
from .sample import Sample, Zeros
from .settings import SOLVED, RestorationSettings, Tuning

__all__ = [
    "MOST_ITERATIONS",
    "SOLVED",
    "TOLERANCE",
    "Plane",
    "Recipe",
    "RestorationSettings",
    "Sample",
    "Tuning",
    "Unit",
    "Zeros",
    "refining",
    "restoring",
]
