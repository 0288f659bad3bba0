"""Traveling waves in human seizures.

Units are seconds, millimetres, microvolts and hertz. Angles are degrees in (−180, 180]: the
direction of travel, counter-clockwise from +x. Arrays are time × channel.
"""

import lazy_loader

from . import _spare_cache

_spare_cache.provide_cache()

# The public names are listed in __init__.pyi, and each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = "0.1.0"
