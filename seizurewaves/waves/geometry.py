"""What the plane fit needs to know about a layout."""

from .._geometry import (
    CLINICAL_PITCH_MM,
    central_channel,
    flatten,
    is_clinical,
    min_electrodes,
    pitch,
    plane_axes,
)

__all__ = [
    "CLINICAL_PITCH_MM",
    "central_channel",
    "flatten",
    "is_clinical",
    "min_electrodes",
    "pitch",
    "plane_axes",
]
