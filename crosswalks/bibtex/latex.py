"""Between the LaTeX of a field and plain text."""

import re
from functools import cache, lru_cache
from typing import Any

from crosswalks.text import clean

# Longer than this, or nested deeper than its parser can follow, a field keeps its commands as they are.
MAX_CONVERTED = 50_000
_SPELLED = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    # BibTeX counts braces even after a backslash.
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
}
_ESCAPES = str.maketrans(_SPELLED | {mark: f"\\{mark}" for mark in "&%$#_"})
# Characters that stand for themselves wait as non-characters while the commands around them are read.
_LITERALS = "\\~^{}&%$#_-"
_HIDDEN = {mark: chr(0xFDD0 + at) for at, mark in enumerate(_LITERALS)}
_SHOWN = str.maketrans({hidden: mark for mark, hidden in _HIDDEN.items()})
_NAMED = {spelled[1:-2]: mark for mark, spelled in _SPELLED.items()}
_LITERAL = re.compile(rf"\\([{{}}&%$#_])|\\({'|'.join(_NAMED)})(?:\{{\}}|\b ?)|([&%#])")
_MATHS = re.compile(r"\$(?=[^$]*[\\^_])[^$]+\$|\$[^\s\d$][^\s$]*\$")
_ADDRESS = re.compile(r"\\url\{([^{}]*)\}|(https?://[^\s{}]+)")


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text, MacroTextSpec, get_default_latex_context_db

    context = get_default_latex_context_db()
    logos = [MacroTextSpec(name, name) for name in ("TeX", "LaTeX", "BibTeX")]
    letters = [MacroTextSpec("dj", "đ"), MacroTextSpec("DJ", "Đ")]
    context.add_context_category("bibliography", macros=logos + letters, prepend=True)
    context.set_unknown_macro_spec(MacroTextSpec("", discard=False))
    return LatexNodes2Text(latex_context=context)


def _hide(text: str) -> str:
    return "".join(_HIDDEN.get(letter, letter) for letter in text)


@lru_cache(maxsize=4096)
def _commands_read(text: str) -> str:
    try:
        return str(_converter().latex_to_text(text)) if len(text) <= MAX_CONVERTED else text
    except Exception:  # the library fails in many ways on LaTeX that is not valid
        return text


def to_text(latex: str) -> str:
    text = " ".join(latex.split())
    if not re.search(r"[\\{}$~`]|--", text):
        return clean(text)
    text = _ADDRESS.sub(lambda found: _hide(verbatim(found[1] or found[2] or "")), text)
    text = _LITERAL.sub(lambda found: _HIDDEN[found[1] or found[3] or _NAMED[found[2]]], text)
    if not _MATHS.search(text):
        text = text.replace("$", _HIDDEN["$"])
    # Between letters a tilde is a space; before a number it means "about".
    text = re.sub(r"(?<![^\s(])~(?=\s?\d)", _HIDDEN["~"], text)
    if "\\" in text or "$" in text:
        text = _commands_read(text)
    else:
        text = text.replace("---", "—").replace("--", "–").replace("~", " ")
        text = re.sub(r"``(.{0,500}?)''", r"“\1”", text).replace("{", "").replace("}", "")
    # An accent on a dotless i or j is the ordinary accented letter.
    text = re.sub("[ıȷ](?=[\u0300-\u036f])", lambda found: "i" if found[0] == "ı" else "j", text)
    return clean(" ".join(text.translate(_SHOWN).split()))


def verbatim(latex: str) -> str:
    """An address or a DOI, which many programs escape although they should not."""
    text = re.sub(r"^\\url\{(.*)\}$", r"\1", latex.strip())
    return clean(re.sub(r"\\([&%$#_~])|[{}]", lambda found: found[1] or "", text))


def to_latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", " ".join(clean(text).split()).translate(_ESCAPES))
