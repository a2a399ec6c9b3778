"""Where the built-in formats live. Each is imported on first use."""

# Raise it when a reader or a built-in profile gives other values for the same bytes:
# stores then read their originals again.
READERS_VERSION = 1

FORMATS = {
    "oai_dc": "crosswalks.dublin_core:OAI_DC",
    "qdc": "crosswalks.qualified_dc:QDC",
    "dim": "crosswalks.dspace:DIM",
    "xoai": "crosswalks.dspace:XOAI",
    "datacite": "crosswalks.datacite:DATACITE",
    "oai_openaire": "crosswalks.openaire:OAI_OPENAIRE",
    "mods": "crosswalks.mods:MODS",
    "oai_cerif_openaire": "crosswalks.cerif:CERIF",
    "cerif2008": "crosswalks.cerif_2008:PUBLICATIONS",
    "cerif2008_titles": "crosswalks.cerif_2008:TITLES",
    "marc21": "crosswalks.marc:MARCXML",
    "marc21_authority": "crosswalks.marc:MARC21_AUTHORITY",
    "marc21_linked": "crosswalks.marc:MARC21_LINKED",
    "marcxchange": "crosswalks.marc:MARCXCHANGE",
    "iso2709": "crosswalks.marc:ISO2709",
    "unimarc": "crosswalks.marc:UNIMARC",
    "pmb": "crosswalks.marc:PMB",
    "bisis": "crosswalks.marc:BISIS",
    "csv": "crosswalks.tables:CSV",
    "tsv": "crosswalks.tables:TSV",
    "xlsx": "crosswalks.tables:XLSX",
    "ris": "crosswalks.ris:RIS",
    "bibtex": "crosswalks.bibtex:BIBTEX",
    "jsonl": "crosswalks.json_lines:JSONL",
    "omeka": "crosswalks.omeka:OMEKA",
}

ALIASES = {
    "dc": "oai_dc",
    "oai_dcterms": "qdc",
    "oai_qdc": "qdc",
    "oai_datacite": "datacite",
    "openaire": "oai_openaire",
    "cerif": "oai_cerif_openaire",
    "marcxml": "marc21",
    "marc": "iso2709",
    "mrc": "iso2709",
    "pmb-xml": "pmb",
    "pmbxml": "pmb",
    "json": "jsonl",
    "ndjson": "jsonl",
    "bib": "bibtex",
}

# The namespace of a payload's root element, and the format that reads it.
NAMESPACES = {
    "http://www.openarchives.org/OAI/2.0/oai_dc/": "oai_dc",
    "http://purl.org/dc/elements/1.1/": "oai_dc",
    "http://purl.org/dc/terms/": "qdc",
    "http://www.openarchives.org/OAI/2.0/oai_dcterms/": "qdc",
    "http://www.dspace.org/xmlns/dspace/dim": "dim",
    "http://www.lyncode.com/xoai": "xoai",
    "http://worldcat.org/xmlschemas/qdc-1.0/": "qdc",
    "http://dspace.org/qualifieddc/": "qdc",
    "http://schema.datacite.org/oai/oai-1.0/": "datacite",
    "http://schema.datacite.org/oai/oai-1.1/": "datacite",
    "http://datacite.org/schema/kernel-2.1": "datacite",
    "http://datacite.org/schema/kernel-2.2": "datacite",
    "http://datacite.org/schema/kernel-3": "datacite",
    "http://datacite.org/schema/kernel-4": "datacite",
    "http://namespace.openaire.eu/schema/oaire/": "oai_openaire",
    "http://www.loc.gov/mods/v3": "mods",
    "https://www.openaire.eu/cerif-profile/1.1/": "oai_cerif_openaire",
    "https://www.openaire.eu/cerif-profile/1.2/": "oai_cerif_openaire",
    "http://www.loc.gov/MARC21/slim": "marc21",
    "info:lc/xmlns/marcxchange-v1": "marcxchange",
    "info:lc/xmlns/marcxchange-v2": "marcxchange",
}
