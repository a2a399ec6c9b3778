"""The commonest words are also kept as bitmaps, since reading their long lists would take most of a search.

A word becomes common when a large batch shows it to be, and stays so until the index is rebuilt.
"""

from collections import Counter
from collections.abc import Sequence

from pyroaring import BitMap

from oaigateway.store import Connection, search
from oaigateway.store.search import GAP, Document, FacetValue, Phrase, State

FACET = "word"
# Each takes one bit for every document, in the store and in each process.
MOST = 256
LEAST_SHARE = 0.2
SAMPLE = 200


def additions(
    connection: Connection, state: State, documents: Sequence[Document]
) -> dict[FacetValue, BitMap]:
    """What the bitmaps gain when these documents come next. A newly common word gains earlier ones too."""
    known = search.facet_values(connection, FACET) if state.last_number else set()
    new = _frequent(documents, known)
    common = known | new
    numbers: dict[str, list[int]] = {word: [] for word in common}
    for number, document in enumerate(documents if common else (), state.last_number + 1):
        for word in common.intersection(document.words.split()):
            numbers[word].append(number)
    gained = {(FACET, word): BitMap(own) for word, own in numbers.items()}
    for word in new if state.last_number else ():
        gained[FACET, word] |= search.matching(connection, [Phrase((word,))], 0)
    return gained


def _frequent(documents: Sequence[Document], known: set[str]) -> set[str]:
    counts: Counter[str] = Counter()
    for document in documents[:SAMPLE] if len(documents) >= SAMPLE else ():
        counts.update(set(document.words.split()) - known)
    del counts[GAP]
    return {word for word, count in counts.most_common(MOST - len(known)) if count >= LEAST_SHARE * SAMPLE}
