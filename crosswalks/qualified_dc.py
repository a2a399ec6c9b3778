"""Qualified Dublin Core: the DCMI terms, and BIBO and its like beside them, under any root element."""

from crosswalks.dublin_core import DC, DCTERMS, read, read_child
from crosswalks.dublin_core import child_of as simple_child_of
from crosswalks.fields import field_name
from crosswalks.languages import language_attributes
from crosswalks.model import Value
from crosswalks.registry import Context, Format
from crosswalks.xml import Child, legal

__all__ = ["QDC", "child_of", "read", "read_child"]


def child_of(value: Value, context: Context, basic: str = DC) -> Child | None:
    """The element for a value. `basic` is the namespace of the fifteen: Omeka S has them among the terms."""
    simple = simple_child_of(value, context)
    name = field_name(value, ("dcterms.",))
    if name and value.text and (simple is None or simple.tag != f"{{{DC}}}{name[8:]}"):
        return Child(f"{{{DCTERMS}}}{name[8:]}", language_attributes(value.lang), legal(value.text))
    return simple and simple._replace(tag=simple.tag.replace(DC, basic))


QDC = Format(name="qdc", title="Qualified Dublin Core", read_element=read)
