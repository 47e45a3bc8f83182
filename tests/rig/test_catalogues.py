"""The Chinese catalogues hold every text that the product can show, and nothing else."""

import ast
import json
import re
import tomllib
from collections import defaultdict
from functools import cache
from pathlib import Path
from string import Formatter

from babel.messages.pofile import read_po

from profiles import PROFILE_NAMES, builtin_profile_text

ROOT = Path(__file__).parents[2]
PACKAGES = ("analysis", "drivers", "profiles", "rig", "simulators")
SCRIPT_CALL = re.compile(r'\b(?:_|t|N_)\(\s*("(?:[^"\\]|\\.)*")')
CHINESE = re.compile(r"[\u3000-\u9fff\uff00-\uffef]")


def files(*endings):
    paths = (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*")))
    return [path for path in paths if path.suffix in endings]


def marked_in_python(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("_", "N_") and node.args:
            text = node.args[0]
            for choice in (text.body, text.orelse) if isinstance(text, ast.IfExp) else (text,):
                if isinstance(choice, ast.Constant):
                    yield choice.value


@cache
def marked():
    """Return each text that is marked for translation, with a file that it stands in."""
    found = {}
    for path in files(".py"):
        found |= dict.fromkeys(marked_in_python(path.read_text("utf-8")), path)
    for path in files(".js", ".html"):
        found |= dict.fromkeys(map(json.loads, SCRIPT_CALL.findall(path.read_text("utf-8"))), path)
    for name in PROFILE_NAMES:
        steps = tomllib.loads(builtin_profile_text(name))["steps"]
        found |= {step["ask"]: ROOT / "profiles" for step in steps if "ask" in step}
    return {text: path.relative_to(ROOT).as_posix() for text, path in found.items()}


@cache
def entries():
    found = []
    for path in sorted((ROOT / "rig/locale/zh").glob("*.po")):
        with path.open("rb") as file:
            found += [
                (path.name, m.id, m.string) for m in read_po(file, abort_invalid=True) if m.id
            ]
    return found


def placeholders(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


def test_the_search_finds_texts_however_they_are_written():
    source = 'a = _("one " "text").format()\nb = {1: N_("two")}\nc = _("x" if a else "y")\n_(a)'
    assert sorted(marked_in_python(source)) == ["one text", "two", "x", "y"]


def test_every_marked_text_has_its_chinese():
    translated = {text for _, text, chinese in entries() if chinese}
    assert [f"{file}: {text}" for text, file in marked().items() if text not in translated] == []


def test_no_entry_is_dead():
    # A page's fixed words are translated where they stand, with no call to mark them.
    pages = " ".join(" ".join(path.read_text("utf-8").split()) for path in files(".html"))
    unmarked = [(file, text) for file, text, _ in entries() if text not in marked()]
    in_page = r'[>"] ?{} ?[<"]'
    assert [e for e in unmarked if not re.search(in_page.format(re.escape(e[1])), pages)] == []


def test_placeholders_are_the_same_in_both_languages():
    assert [entry for entry in entries() if placeholders(entry[1]) != placeholders(entry[2])] == []


def test_a_text_in_two_catalogues_has_one_translation():
    translations = defaultdict(dict)
    for file, text, chinese in entries():
        translations[text][chinese] = file
    assert {text: found for text, found in translations.items() if len(found) > 1} == {}


def test_no_sentence_is_left_in_english():
    wordy = [e for e in entries() if re.search(r"[a-z]{3} [a-z]{3}", re.sub(r"{.*?}", "", e[1]))]
    assert [entry for entry in wordy if not CHINESE.search(entry[2])] == []
