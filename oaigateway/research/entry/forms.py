"""The forms: one for each kind of result, and one for each kind of thing that results link to."""

from dataclasses import replace

from crosswalks.model import Record
from crosswalks.vocabularies import TYPES, is_type
from oaigateway.messages import N_
from oaigateway.research.entry.fields import Field, Form
from oaigateway.research.vocabulary import PAPER_KIND, PAPER_KINDS, RESEARCH_KIND, RESEARCH_KINDS


def _types(*terms: str) -> Field:
    options = tuple((term, TYPES[term].label) for term in terms)
    return Field("type", N_("Type"), "choice", required=True, options=options, short=True)


def _classification(scheme: str, label: str, words: tuple[str, ...]) -> Field:
    return Field(
        "classification", label, "choice", scheme, options=tuple(zip(words, words, strict=True)), short=True
    )


_TITLE = Field("title", N_("Title"), required=True)
_NAME = Field("name", N_("Name"), required=True)
_SUBTITLE = Field("subtitle", N_("Subtitle"))
_TITLES = Field("title", N_("Translated titles"), "translations", more=True)
_NAMES = Field("name", N_("Translated names"), "translations", more=True)
_AUTHORS = Field("creator", N_("Authors"), "links", required=True, target="person", many=True)
_EDITORS = Field("editor", N_("Editors"), "links", target="person", many=True)
_YEAR = Field("issued", N_("Year"), required=True, short=True)
_LANGUAGE = Field("language", N_("Language"), short=True)
_PAGES = (Field("start_page", N_("First page"), short=True), Field("end_page", N_("Last page"), short=True))
_EXTENT = Field("extent", N_("Number of pages"), short=True)
_DOI = Field("doi", "DOI", short=True)
_ISBN = Field("isbn", "ISBN", short=True)
_URL = Field("url", N_("Web address"), more=True)
_ACRONYM = Field("acronym", N_("Acronym"), short=True)
_PLACE = Field("place", N_("Place"), short=True)
_IMPRINT = (Field("publisher", N_("Publisher"), short=True), _PLACE)
_SERIES = (
    Field("series", N_("Series"), short=True, more=True),
    Field("series_number", N_("Number in the series"), short=True, more=True),
)
_DATES = (
    Field("start_date", N_("From"), short=True),
    Field("end_date", N_("Until"), short=True),
)
_KEYWORDS = Field("keyword", N_("Keywords"), "lines", hint=N_("One on each line."), more=True)
_ABSTRACT = (
    Field("abstract", N_("Abstract"), "area", more=True),
    Field("abstract", N_("Translated abstracts"), "translations", more=True),
)
_DESCRIPTION = Field("description", N_("Description"), "area", more=True)
_FUNDING = Field("funding", N_("Funding"), "links", target="funding", many=True, more=True)
_CONFERENCE = Field("event", N_("Conference"), "links", target="conference")
_RESEARCH = replace(
    _classification(RESEARCH_KIND, N_("Kind of research"), RESEARCH_KINDS),
    hint=N_("Decides how many authors may share the full points."),
)
_ABOUT = (
    _TITLES,
    *_ABSTRACT,
    _KEYWORDS,
    Field("project", N_("Projects"), "links", target="project", many=True, more=True),
    _FUNDING,
    _URL,
    Field("note", N_("Note"), "area", more=True),
)
_TEAM = (
    ("team_member", N_("member")),
    ("principal_investigator", N_("principal investigator")),
    ("contact", N_("contact")),
)
_CONSORTIUM = (
    ("partner", N_("partner")),
    ("coordinator", N_("coordinator")),
    ("contractor", N_("contractor")),
    ("member", N_("member")),
)
_ORGANISERS = (("organizer", N_("organiser")), ("sponsor", N_("sponsor")), ("partner", N_("partner")))

_ARTICLE = (
    _TITLE,
    _SUBTITLE,
    _AUTHORS,
    Field("host_title", N_("Journal"), "links", required=True, target="journal"),
    _YEAR,
    Field("volume", N_("Volume"), short=True),
    Field("issue", N_("Issue"), short=True),
    *_PAGES,
    _DOI,
    _LANGUAGE,
    _RESEARCH,
    *_ABOUT,
)
_PAPER = (
    _TITLE,
    _SUBTITLE,
    _AUTHORS,
    replace(_CONFERENCE, required=True),
    Field("host_title", N_("Proceedings"), "links", target="proceedings"),
    replace(_classification(PAPER_KIND, N_("Kind of paper"), PAPER_KINDS), required=True),
    _YEAR,
    *_PAGES,
    _DOI,
    _LANGUAGE,
    _RESEARCH,
    *_ABOUT,
)
_MONOGRAPH = (
    _TITLE,
    _SUBTITLE,
    replace(_AUTHORS, required=False),
    _EDITORS,
    _YEAR,
    *_IMPRINT,
    _ISBN,
    Field("edition", N_("Edition"), short=True),
    _EXTENT,
    _DOI,
    _LANGUAGE,
    *_SERIES,
    *_ABOUT,
)
_CHAPTER = (
    _TITLE,
    _SUBTITLE,
    _AUTHORS,
    Field("host_title", N_("Monograph"), "links", required=True, target="monograph"),
    _YEAR,
    *_PAGES,
    _DOI,
    _LANGUAGE,
    *_ABOUT,
)
_THESIS = (
    _TITLE,
    _SUBTITLE,
    _AUTHORS,
    Field("degree_grantor", N_("Defended at"), "links", required=True, target="unit"),
    _types("doctoralThesis", "masterThesis", "bachelorThesis", "thesis"),
    _YEAR,
    _EXTENT,
    _LANGUAGE,
    Field("advisor", N_("Supervisors"), "links", target="person", many=True, more=True),
    *_ABOUT,
)
_PATENT = (
    _TITLE,
    replace(_AUTHORS, label=N_("Inventors")),
    Field("holder", N_("Holders"), "links", target="unit", many=True),
    Field("patent_number", N_("Patent number"), short=True),
    Field("country", N_("Country code"), short=True),
    _YEAR,
    _LANGUAGE,
    Field("date", N_("Registered on"), qualifier="registered", short=True),
    Field("date", N_("Granted on"), qualifier="approved", short=True),
    *_ABOUT,
)
_PRODUCT = (
    _TITLE,
    _AUTHORS,
    _types("software", "dataset", "design", "other"),
    _YEAR,
    _DOI,
    _LANGUAGE,
    *_ABOUT,
)
_PERSON = (
    replace(_NAME, hint=N_("Surname, first name.")),
    Field("name_variant", N_("Other forms of the name"), "lines", hint=N_("One on each line.")),
    # An ORCID links every work that bears it, so nobody gives it to themselves.
    Field("orcid", "ORCID", staff_only=True),
    Field("affiliation", N_("Affiliations"), "links", target="unit", many=True, dated=True),
    _KEYWORDS,
    _URL,
)
_UNIT = (
    _NAME,
    _ACRONYM,
    Field("ror", "ROR", short=True),
    Field("part_of", N_("Part of"), "links", target="unit", many=True, dated=True),
    _NAMES,
    _URL,
)
_PROJECT = (
    _TITLE,
    _ACRONYM,
    *_DATES,
    Field("participant", N_("Team"), "links", options=_TEAM, target="person", many=True, dated=True),
    Field(
        "participant", N_("Institutions"), "links", options=_CONSORTIUM, target="unit", many=True, dated=True
    ),
    replace(_FUNDING, more=False),
    _TITLES,
    *_ABSTRACT,
    _KEYWORDS,
    _URL,
)
_GRANT = (
    _NAME,
    Field("identifier", N_("Grant number"), short=True),
    Field("amount", N_("Amount"), short=True, hint=N_("Such as 120000 EUR.")),
    *_DATES,
    Field("funder", N_("Funders"), "links", target="unit", many=True),
    Field("part_of", N_("Programme"), "links", target="funding"),
    _NAMES,
    _DESCRIPTION,
)
_EVENT = (
    _NAME,
    Field("part_number", N_("Ordinal number"), short=True),
    _ACRONYM,
    _PLACE,
    Field("country", N_("Country"), short=True),
    *_DATES,
    Field("participant", N_("Organisers"), "links", options=_ORGANISERS, target="unit", many=True),
    _NAMES,
    _DESCRIPTION,
    _URL,
)
_JOURNAL = (
    _TITLE,
    Field("short_title", N_("Short title"), short=True),
    *_IMPRINT,
    Field("issn", "ISSN", "lines", hint=N_("One on each line.")),
    replace(_EDITORS, dated=True),
    _TITLES,
    _URL,
)
_PROCEEDINGS = (_TITLE, _CONFERENCE, _EDITORS, _YEAR, *_IMPRINT, _ISBN, *_SERIES, _TITLES, _URL)

FORMS = {
    form.name: form
    for form in (
        Form("article", N_("Journal article"), "publication", _ARTICLE, "journalArticle", True),
        Form("paper", N_("Conference paper"), "publication", _PAPER, "conferencePaper", True),
        Form("chapter", N_("Chapter"), "publication", _CHAPTER, "bookPart", True),
        Form(
            "monograph",
            N_("Monograph"),
            "publication",
            _MONOGRAPH,
            "book",
            True,
            ("publisher", "place", "isbn"),
        ),
        Form("thesis", N_("Thesis"), "publication", _THESIS, "thesis", True),
        Form("patent", N_("Patent"), "patent", _PATENT, "patent", True),
        Form("product", N_("Product"), "product", _PRODUCT, "", True),
        Form("person", N_("Person"), "person", _PERSON, brief=("affiliation",)),
        Form("unit", N_("Institution or unit"), "org_unit", _UNIT),
        Form("project", N_("Project"), "project", _PROJECT),
        Form("funding", N_("Funding"), "funding", _GRANT),
        Form(
            "conference",
            N_("Conference"),
            "event",
            _EVENT,
            brief=("part_number", "place", "country", "start_date"),
        ),
        Form("journal", N_("Journal"), "publication", _JOURNAL, "journal", brief=("issn",)),
        Form(
            "proceedings",
            N_("Proceedings"),
            "publication",
            _PROCEEDINGS,
            "conferenceProceedings",
            brief=("publisher", "place", "isbn"),
        ),
    )
}


def form_for(record: Record) -> Form | None:
    """None for a kind of work that no form is made for, such as a report."""
    own = [form for form in FORMS.values() if form.kind == record.kind]
    if record.kind != "publication":
        return own[0] if own else None
    found = next((form for form in own if is_type(record, form.type)), None)
    return found or (FORMS["paper"] if is_type(record, "conferenceObject") else None)
