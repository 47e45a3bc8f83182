"""What to apply, and what is due, at a profile time. Pure: times go in, values come out."""

from profiles.catalogue import PROFILE_NAMES, builtin_profile_text
from profiles.profile import Conditions, Profile, Step, VoltageLevel
from profiles.vibration import vibration_grms

__all__ = [
    "PROFILE_NAMES",
    "Conditions",
    "Profile",
    "Step",
    "VoltageLevel",
    "builtin_profile_text",
    "vibration_grms",
]
