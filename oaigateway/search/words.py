"""From text to the words of the index. Records and queries both pass through here."""

import re
from hashlib import blake2b

from crosswalks.text import fold

MAX_WORD = 40
# A word in one of these fields is indexed once more with the field's mark, so no query needs to look
# at positions or weights to tell where a word was.
MARKS = {"title": "t_", "author": "a_", "keyword": "k_", "publisher": "p_", "identifier": "i_"}

_ASCII = bytes(code if code < 128 and chr(code).isalnum() else 32 for code in range(256))
# Chinese and Japanese have no spaces: each character is a word, and a query for several is a phrase.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(f"[{_UNSPACED}]|[^\\W_{_UNSPACED}]+")


def words_of(text: str) -> list[str]:
    """Đorđević, Ђорђевић, Djordjevic and Dordevic give the same word."""
    folded = fold(text).replace("dj", "d")
    words = folded.encode().translate(_ASCII).decode().split() if folded.isascii() else _WORD.findall(folded)
    if len(folded) > MAX_WORD and max(map(len, words), default=0) > MAX_WORD:
        return [word[:MAX_WORD] for word in words]
    return words


def whole_title(words: list[str] | tuple[str, ...]) -> str:
    """One word that stands for exactly this title."""
    return "w_" + blake2b(" ".join(words).encode(), digest_size=6).hexdigest()
