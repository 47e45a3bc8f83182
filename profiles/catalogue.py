"""The built-in profiles, which are files in the users' own format."""

from importlib.resources import files

PROFILE_NAMES = ("class-I", "class-II", "class-III", "class-IV", "portable", "emergency-transport")


def builtin_profile_text(name: str) -> str:
    """Return the TOML of a built-in profile: the keys of a campaign's [profile] table."""
    if name not in PROFILE_NAMES:
        raise ValueError(f'"{name}" is not one of {", ".join(PROFILE_NAMES)}')
    return (files("profiles") / "builtin" / f"{name}.toml").read_text(encoding="utf-8")
