from crosswalks.marc import marcxml, originals
from crosswalks.marc.marc21 import as_marc21
from crosswalks.registry import Format
from crosswalks.xml import DECLARATION

MARCXML = Format(
    name="marc21",
    title="MARC 21 (MARCXML)",
    read=originals.read,
    read_element=lambda element: originals.read_fields(marcxml.from_element(element)).record,
    write=lambda record, context: marcxml.to_marcxml(as_marc21(record, context)),
    header=DECLARATION + f"<collection {marcxml.DECLARATIONS}>\n".encode(),
    footer=b"</collection>\n",
    namespace=marcxml.NAMESPACE,
    schema=marcxml.SCHEMA,
)
