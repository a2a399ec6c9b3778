"""The OpenAIRE profile of CERIF XML: 1.2 is written, and 1.1 is read as well."""

from crosswalks.cerif.profile import NAMESPACE, SCHEMA
from crosswalks.cerif.reading import read
from crosswalks.cerif.writing import write
from crosswalks.registry import Format
from crosswalks.terms import KINDS
from crosswalks.xml import DECLARATION

__all__ = ["CERIF", "NAMESPACE", "SCHEMA"]

CERIF = Format(
    name="oai_cerif_openaire",
    title="OpenAIRE CERIF",
    kinds=frozenset(KINDS),
    read_element=read,
    write=write,
    header=DECLARATION + b"<records>\n",
    footer=b"</records>\n",
    namespace=NAMESPACE,
    schema=SCHEMA,
)
