"""A mean-field model of a sheet of cortex. It knows nothing of the analyses."""

from . import scenarios

__all__ = ["scenarios"]
