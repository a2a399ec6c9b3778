"""A whole author list in one value, and some of the same authors again in values of their own."""

from collections.abc import Callable

from adapters.people import Parts, may_be_same, parts_of, same_name
from adapters.rule import Options, Rule, Setup
from adapters.rules.names import is_linked, named, names_in
from adapters.work import Work
from crosswalks.model import Value
from crosswalks.name_lists import MAY_BE_LIST, Commas

Placed = tuple[int, Value]
# Loose comparison of every name with every other is left out past this many pairs.
MAX_PAIRS = 250_000


class FoldOptions(Options, kw_only=True):
    commas: Commas = "lists"


class FoldAuthors(Rule):
    """The list gives the order, and an author's own value takes the place of their name in it."""

    options_type = FoldOptions
    default_terms = ("creator",)
    tunable = True

    def __init__(self, options: FoldOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        self._commas = options.commas
        self.sign = "" if options.commas == "always" else MAY_BE_LIST.pattern

    def apply(self, work: Work) -> None:
        found = self.selected(work)
        for term in self.terms:
            same = found if len(self.terms) == 1 else [pair for pair in found if pair[1].term == term]
            if len(same) > 1:
                self._fold(work, self._without_repeats(work, same))

    def _without_repeats(self, work: Work, found: list[Placed]) -> list[Placed]:
        """Two equal names may be two people, but not if they point to the same one."""
        seen: set[Value] = set()
        kept = []
        for at, value in found:
            if not _identifies(value):
                kept.append((at, value))
            elif value in seen:
                work.replace(at, (), self.name, "the same link is given twice")
            else:
                seen.add(value)
                kept.append((at, value))
        return kept

    def _fold(self, work: Work, found: list[Placed]) -> None:
        linked = [pair for pair in found if is_linked(pair[1])]
        lists: list[tuple[int, Value, list[str]]] = []
        singles: list[Placed] = []
        for at, value in found:
            names = [value.text] if is_linked(value) else self._names(value.text, linked)
            if len(names) > 1:
                lists.append((at, value, names))
            else:
                singles.append((at, value))
        if not lists:
            at, value = found[0]
            if len(linked) != len(found) - 1 or is_linked(value):
                return
            if len(linked) > 1 and _words([(at, value)]) in (_words(linked), _family_words(linked)):
                work.replace(at, (), self.name, "the linked authors say the same")
                return
            # The list of a work with one author.
            lists, singles = [(at, value, [value.text])], linked
        for at, value, names in lists:
            taken = _pair_off(names, singles)
            if not taken:
                continue
            new = [taken[n][1] if n in taken else named(value, name) for n, name in enumerate(names)]
            work.replace(at, new, self.name, "the author list, joined with the authors given one by one")
            for single in taken.values():
                singles.remove(single)
                work.replace(single[0], (), self.name, "it is now in its place in the author list")

    def _names(self, text: str, linked: list[Placed]) -> list[str]:
        names = names_in(text, self._commas)
        if len(names) == 1 and linked and "," in text:
            # A link to one side of a doubtful comma shows that the comma parts two people.
            sides = [side.strip() for side in text.split(",")]
            if all(" " in side for side in sides) and any(
                same_name(parts_of(side), parts_of(value.text)) for side in sides for _, value in linked
            ):
                return sides
        return names


def _identifies(value: Value) -> bool:
    return bool(value.link or (value.ids and (value.id("uri") or value.id("orcid"))))


def _family_words(found: list[Placed]) -> list[str]:
    return sorted(word for _, value in found for word in parts_of(value.text).family)


def _words(found: list[Placed]) -> list[str]:
    return sorted(word for _, value in found for word in parts_of(value.text).words)


def _pair_off(names: list[str], singles: list[Placed]) -> dict[int, Placed]:
    """By position in the list, the value that names the same person. Each is used once, equals first."""
    taken: dict[int, Placed] = {}
    places: dict[str, list[int]] = {}
    for number, name in enumerate(names):
        places.setdefault(name, []).append(number)
    left = []
    for single in singles:
        if free := places.get(single[1].text):
            taken[free.pop(0)] = single
        else:
            left.append(single)
    listed = [parts_of(name) for name in names] if left else []
    tests: list[Callable[[Parts, Parts], bool]] = [Parts.__eq__, same_name]
    if len(names) * len(singles) <= MAX_PAIRS:
        tests.append(may_be_same)
    for alike in tests:
        unpaired = []
        for single in left:
            parts = parts_of(single[1].text)
            at = next((n for n, one in enumerate(listed) if n not in taken and alike(one, parts)), None)
            if at is None:
                unpaired.append(single)
            else:
                taken[at] = single
        left = unpaired
    return taken
