"""The rules, by the name that settings give them."""

from functools import cache
from importlib import import_module

from adapters.options import OptionError, nearest
from adapters.rule import Rule

ENTRY_POINT_GROUP = "oaigateway.rules"

BUILT_IN = {
    "map": "adapters.rules.vocabulary:Map",
    "main_type": "adapters.rules.vocabulary:MainType",
    "split_names": "adapters.rules.names:SplitNames",
    "name_order": "adapters.rules.names:NameOrder",
    "fold_authors": "adapters.rules.folding:FoldAuthors",
    "split_keywords": "adapters.rules.keywords:SplitKeywords",
    "drop_repeats": "adapters.rules.keywords:DropRepeats",
    "orcid": "adapters.rules.orcid:Orcid",
    "linked_names": "adapters.rules.omeka:LinkedNames",
    "public_address": "adapters.rules.omeka:PublicAddress",
    "dates": "adapters.rules.normalising:Dates",
    "dois": "adapters.rules.normalising:Dois",
    "clean": "adapters.rules.wording:Clean",
    "replace": "adapters.rules.wording:Replace",
    "transliterate": "adapters.rules.wording:Transliterate",
    "citation": "adapters.rules.citations:Citation",
    "move": "adapters.rules.editing:Move",
    "copy": "adapters.rules.editing:Copy",
    "set": "adapters.rules.editing:Set",
    "drop": "adapters.rules.editing:Drop",
    "put_first": "adapters.rules.editing:PutFirst",
    "filter": "adapters.rules.editing:Filter",
}


@cache
def _added() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def rule_class(name: str) -> type[Rule]:
    location = BUILT_IN.get(name) or _added().get(name)
    if location is None:
        known = sorted({*BUILT_IN, *_added()})
        hint = nearest(name, known)
        raise OptionError(f"there is no rule '{name}'.{hint} The rules are: {', '.join(known)}", "rule")
    module, _, attribute = location.partition(":")
    try:
        found = getattr(import_module(module), attribute)
    except Exception as error:  # someone else's module can fail in any way
        raise OptionError(f"the rule '{name}' cannot be loaded from {location}: {error!r}", "rule") from None
    if not (isinstance(found, type) and issubclass(found, Rule)):
        raise OptionError(f"the rule '{name}' points to {location}, which is not a Rule", "rule")
    return found
