"""From settings and profiles to an adapter. Whatever is wrong is refused here, with its file and line."""

from collections.abc import Mapping, Sequence
from hashlib import blake2b
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import Struct, field

from adapters.engine import Adapter
from adapters.lookups import LookUps
from adapters.options import OptionError, Place, converted, listed, nearest, term_named
from adapters.people import read_people
from adapters.profiles import profile_file, read_profile
from adapters.rule import Rule, Setup
from adapters.rules import rule_class
from crosswalks.errors import UsageError

MAX_PROFILE_DEPTH = 8


class Plan(Struct, kw_only=True):
    """The keys of a profile, and of any table of the settings that takes rules."""

    description: str = ""
    # The profile to build on. In a profile's own file, `extends` reads better.
    profile: str | None = None
    extends: str | None = None
    rules: list[dict[str, Any]] = field(default_factory=list)
    skip: list[str] = field(default_factory=list)
    people: str | None = None
    include: Any = None
    exclude: Any = None
    orcid_attribute: bool | None = None


class _Written(NamedTuple):
    """A rule as its file has it."""

    table: Mapping[str, Any]
    place: Place


class _Layers(NamedTuple):
    rules: list[_Written]
    filters: list[_Written]
    people: list[tuple[str, Place]]
    orcid_attribute: bool


def build_adapter(
    table: Mapping[str, Any], place: Place | None = None, lookups: LookUps | None = None
) -> Adapter:
    """`table` has the keys of `Plan`. Files are looked for beside `place.file`, or in the current folder."""
    layers = _layers(table, place or Place(), MAX_PROFILE_DEPTH)
    lookups = lookups or LookUps()
    files = []
    for name, where in reversed(layers.people):
        with where.blamed():
            try:
                files.append(read_people(_folder(where) / Path(name).expanduser()))
            except UsageError as error:
                raise OptionError(str(error), "people") from None
    lookups = LookUps((*files, *lookups.people), lookups.links)
    written = list(layers.rules)
    if lookups.people and not any(one.table["rule"] == "orcid" for one in written):
        written.append(_Written({"rule": "orcid"}, Place()))
    rules: list[Rule] = []
    depends_on: list[object] = [directory.fingerprint for directory in lookups.people]
    for one in (*written, *layers.filters):
        with one.place.blamed():
            kind = rule_class(one.table["rule"])
            options = converted(one.table, kind.options_type)
            rules.append(kind(options, Setup(_folder(one.place), lookups, depends_on)))
            depends_on.append((kind.version, options))
    digest = blake2b(repr(depends_on).encode(errors="replace"), digest_size=10).hexdigest()
    return Adapter(
        rules, lookups, fingerprint=digest if rules else "", orcid_attribute=layers.orcid_attribute
    )


def _folder(place: Place) -> Path:
    return place.file.parent if place.file else Path()


def _layers(table: Mapping[str, Any], place: Place, depth: int) -> _Layers:
    """A table's own rules, laid over those of the profile that it builds on."""
    with place.blamed():
        plan = converted(table, Plan)
        below = _Layers([], [], [], orcid_attribute=False)
        if base := plan.profile or plan.extends:
            key = "profile" if plan.profile else "extends"
            if not depth:
                raise OptionError("profiles extend one another in a circle", key)
            file = profile_file(base, _folder(place), key=key)
            below = _layers(read_profile(file), Place(file), depth - 1)
        names = {one.table["rule"] for one in below.rules}
        if unknown := next((name for name in plan.skip if name not in names), None):
            raise OptionError(
                f"the profile has no rule '{unknown}' to skip.{nearest(unknown, names)}", "skip"
            )
    own = [_Written(rule, place.inside("rules", at)) for at, rule in enumerate(plan.rules)]
    conditions = {key: table[key] for key in ("include", "exclude") if table.get(key) is not None}
    return _Layers(
        _merged([one for one in below.rules if one.table["rule"] not in plan.skip], own),
        below.filters + ([_Written({"rule": "filter", **conditions}, place)] if conditions else []),
        below.people + ([(plan.people, place)] if plan.people else []),
        below.orcid_attribute if plan.orcid_attribute is None else plan.orcid_attribute,
    )


def _merged(inherited: Sequence[_Written], own: Sequence[_Written]) -> list[_Written]:
    first: list[_Written] = []
    middle = list(inherited)
    last: list[_Written] = []
    for one in own:
        with one.place.blamed():
            if not isinstance(one.table.get("rule"), str):
                raise OptionError('each rule needs its name, as in rule = "split_names"')
            tuned = [at for at, other in enumerate(middle) if _tunes(one.table, other.table)]
        if one.table.get("before_profile"):
            first.append(one)
        elif tuned:
            for at in tuned:
                middle[at] = _Written({**middle[at].table, **one.table}, one.place)
        else:
            last.append(one)
    return first + middle + last


def _tunes(own: Mapping[str, Any], inherited: Mapping[str, Any]) -> bool:
    """Whether a rule only sets options of one that the profile has, instead of running after it."""
    kind = rule_class(own["rule"])
    if own["rule"] != inherited["rule"] or not kind.tunable:
        return False
    options = converted({**inherited, **own}, kind.options_type)
    terms = listed(inherited.get("term")) or kind.default_terms or ()
    return "term" not in own or set(map(term_named, listed(options.term))) == set(map(term_named, terms))
