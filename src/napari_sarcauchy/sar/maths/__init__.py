"""Band maths: an expression over images. It is parsed and worked out here, and never run as Python."""

from .parsing import MathsSettings, names_in, with_names
from .terms import Term, term_of

__all__ = ["MathsSettings", "Term", "names_in", "term_of", "with_names"]
