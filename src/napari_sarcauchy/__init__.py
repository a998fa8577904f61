"""Visual SAR analysis with Cauchy-regularised solvers.

The public names are listed in ``__init__.pyi``. They load on first use, so that importing the package, as napari does
to list it, costs nothing.
"""

import lazy_loader

from .core.release import VERSION as __version__  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
