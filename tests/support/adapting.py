"""Running rules over a record given in a line."""

from adapters.building import build_adapter
from adapters.engine import Facts
from crosswalks.fields import record_of, refined
from crosswalks.model import Identifier, Value


def work(**elements):
    """As if read from Dublin Core: `work(type="Article", creator=["A", Value(...)])`."""
    return record_of(
        [
            one if isinstance(one, Value) else refined(term, one)
            for term, given in elements.items()
            for one in (given if isinstance(given, list) else [given])
        ]
    )


def linked(text, number=1, term="creator"):
    return Value(term, text, ids=(Identifier("uri", f"https://omeka.example.org/s/x/item-set/{number}"),))


def adapt(rules, record, facts=None, **keys):
    """The outcome, having checked that the rules find nothing to change in their own result."""
    adapter = build_adapter({"rules": rules if isinstance(rules, list) else [rules], **keys})
    outcome = adapter.adapt(record, facts or Facts())
    if outcome.record:
        assert adapter.adapt(outcome.record, facts or Facts()).changes == []
    return outcome


def texts(outcome, *terms):
    return [value.text for value in outcome.record.values if not terms or value.term in terms]


def orcids(outcome):
    return [value.id("orcid") for value in outcome.record.all("creator", "contributor")]
