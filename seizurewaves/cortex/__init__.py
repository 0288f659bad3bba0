"""A mean-field model of a sheet of cortex. It knows nothing of the analyses."""

from . import scenarios
from ._tuned import TunedSheet

__all__ = ["TunedSheet", "scenarios"]
