"""The closed vocabularies of the record model. Stores hold these words: add to them, never rename."""

from typing import Literal, get_args

Kind = Literal[
    "publication", "product", "patent", "person", "org_unit", "project", "funding", "event", "equipment"
]

Term = Literal[
    # What it is called. For a person, `name` carries the structured name.
    "title",
    "subtitle",
    "alternative_title",
    "short_title",
    "part_number",
    "part_title",
    "name",
    "name_variant",
    "acronym",
    # Who made it. The qualifier of a contributor is a MARC relator code.
    "creator",
    "editor",
    "advisor",
    "translator",
    "contributor",
    "responsibility",  # the statement as printed
    "publisher",
    "place",
    "country",
    "degree",
    "degree_grantor",
    # When. `date` is any other date; its qualifier says which (created, available, accepted...).
    "issued",
    "date",
    "embargo_end",
    "start_date",
    "end_date",
    # What it is and what it is about. The qualifier of a subject or a classification is its scheme.
    "type",
    "version",
    "status",
    "language",
    "subject",
    "keyword",
    "classification",
    "coverage",  # qualifier: spatial or temporal
    "abstract",
    "description",
    "note",
    "contents",
    "audience",
    # Where it appeared.
    "host_title",  # the journal, proceedings or book; may link to it
    "volume",
    "issue",
    "article_number",
    "start_page",
    "end_page",
    "edition",
    "series",
    "series_number",
    "source",  # a citation or other origin in free text
    # Its body.
    "extent",
    "illustrations",
    "dimensions",
    "format",
    "price",
    "file",  # the address of a full text; details: format, extent, access, license, title
    # Identifiers. The qualifier of `identifier` is its scheme; of an ISBN or ISSN, print or electronic.
    "doi",
    "handle",
    "isbn",
    "issn",
    "urn",
    "url",
    "orcid",
    "ror",
    "patent_number",
    "identifier",
    # Rights.
    "access",
    "license",
    "rights",
    # Links, or the names of what would be linked. The qualifier is the role or the kind of relation.
    "relation",
    "part_of",
    "references",
    "event",
    "project",
    "funding",
    "funder",
    "equipment",
    "affiliation",
    "participant",  # in a project's consortium or team; an event's organiser, sponsor or partner
    "holder",  # of a patent; the owner of equipment
    "issuer",
    # Persons, org units, projects and funding.
    "gender",
    "address",  # electronic: mailto:, tel: or a web page
    "amount",  # qualifier: the currency
    "oa_mandate",
]

KINDS: tuple[Kind, ...] = get_args(Kind)
TERMS: tuple[Term, ...] = get_args(Term)
WORKS: frozenset[Kind] = frozenset({"publication", "product", "patent"})
AGENTS: frozenset[Term] = frozenset({"creator", "editor", "advisor", "translator", "contributor"})
# The qualifier of an alternative title that stands beside the title proper, in another language.
PARALLEL = "parallel"

# The first part of a record's public id, as the OpenAIRE CRIS guidelines spell it.
PLURALS: dict[Kind, str] = {
    "publication": "Publications",
    "product": "Products",
    "patent": "Patents",
    "person": "Persons",
    "org_unit": "OrgUnits",
    "project": "Projects",
    "funding": "Fundings",
    "event": "Events",
    "equipment": "Equipments",
}
