"""Chinese and English, from the gettext catalogues in locale/. English is the source language."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Literal

Language = Literal["zh", "en"]


def N_(text: str) -> str:
    """Mark a text for the catalogues, to be translated where it is shown."""
    return text


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Return every translation into a language. The .po files are read as they are: no build."""
    if language == "en":
        return {}
    from babel.messages.pofile import read_po

    translations: dict[str, str] = {}
    for file in sorted((files("rig") / "locale" / language).iterdir(), key=lambda f: f.name):
        with file.open("rb") as source:
            translations |= {str(m.id): str(m.string) for m in read_po(source) if m.id}
    return translations


def translator(language: Language) -> Callable[[str], str]:
    """Return the `_` function of a language."""
    translations = catalogue(language)
    return lambda text: translations.get(text, text)
