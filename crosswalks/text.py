"""Scripts and spellings: transliteration, and the folded form that comparisons use."""

import re
from unicodedata import combining, normalize

from crosswalks.xml import legal

_SERBIAN = dict(
    zip(
        "абвгдђежзијклљмнњопрстћуфхцчџш",
        "a b v g d đ e ž z i j k l lj m n nj o p r s t ć u f h c č dž š".split(),  # noqa: SIM905
        strict=True,
    )
)
_OTHER_CYRILLIC = {
    "ё": "e", "й": "j", "щ": "šč", "ъ": "", "ы": "y", "ь": "", "э": "e", "ю": "ju", "я": "ja",
    "є": "je", "і": "i", "ї": "ji", "ґ": "g", "ў": "u", "ѓ": "gj", "ќ": "kj", "ѕ": "dz",
}  # fmt: skip
_LETTERS = _SERBIAN | _OTHER_CYRILLIC
_TO_LATIN = str.maketrans(_LETTERS | {key.upper(): latin.capitalize() for key, latin in _LETTERS.items()})
_DIGRAPH_IN_CAPITALS = re.compile("[ЉЊЏЩЮЯ](?=[Ѐ-Я])|(?<=[Ѐ-Я])[ЉЊЏЩЮЯ](?![а-џ])")
_CYRILLIC = re.compile("[Ѐ-ӿ]")
# Letters that Unicode does not take apart. Serbian without diacritics spells đ as dj.
_UNACCENTED = {"đ": "dj", "ð": "dj", "ł": "l", "ø": "o", "æ": "ae", "œ": "oe", "ı": "i", "þ": "th", "ħ": "h"}
_WORD = re.compile(r"[^\W_]+")


class _Folding(dict[int, str]):
    """A translation table that fills itself; Unicode bounds its size."""

    def __missing__(self, code: int) -> str:
        letters = normalize("NFKD", chr(code).casefold().translate(_TO_LATIN)).casefold()
        folded = self[code] = "".join(_UNACCENTED.get(c, c) for c in letters if not combining(c))
        return folded


_FOLDING = _Folding()


def clean(text: str) -> str:
    """Text as the model holds it: trimmed, in NFC, with nothing that XML forbids."""
    return normalize("NFC", legal(text)).strip()


def has_cyrillic(text: str) -> bool:
    return not text.isascii() and _CYRILLIC.search(text) is not None


def to_latin(text: str) -> str:
    """Cyrillic in Serbian Latin letters: Љубав is Ljubav, and ЉУБАВ is LJUBAV."""
    text = _DIGRAPH_IN_CAPITALS.sub(lambda match: match[0].translate(_TO_LATIN).upper(), text)
    return text.translate(_TO_LATIN)


def fold(text: str) -> str:
    """Lower-case Latin letters without diacritics. Punctuation and spacing stay."""
    return text.lower() if text.isascii() else normalize("NFC", text).translate(_FOLDING)


def words(text: str) -> list[str]:
    """The folded words of a text."""
    return _WORD.findall(fold(text))


def match_key(text: str) -> str:
    """Equal for texts that differ only in case, script, diacritics, spacing or punctuation."""
    return "".join(words(text))
