"""Endpoints that are each broken in one way. The first check named must fail, and no unnamed one may."""

from dataclasses import replace

import pytest

from tests.validate.endpoint import DAYS, DC_FORMAT, OAI, SETS, Endpoint, items
from tests.validate.outcomes import failures, problems

HTML = {"Content-Type": "text/html"}


def edit(pattern, replacement):
    return {"edits": [(pattern, replacement)]}


def fault(name, **settings):
    return {"fault": name, **settings}


def third_page(answer):
    return {"intercept": lambda asked: answer if asked.get("resumptionToken") == "8 oai_dc|||" else None}


def one_item(**changes):
    return {"items": [replace(one, **changes) if at == 6 else one for at, one in enumerate(items())]}


BROKEN_XML = "xml.well-formed xml.repairs"
PROVENANCE = (
    f'</metadata><about><provenance xmlns="{OAI}provenance" xsi:schemaLocation="{OAI}provenance'
    f' {OAI}provenance.xsd"><originDescription altered="true"/></provenance></about>'
)

FAILING = {
    "errors with HTTP 422": (fault("errors with 422"), "http.status"),
    "served as HTML": (fault("text/html"), "http.content-type"),
    "gzip unasked": (fault("always gzip"), "http.compression"),
    "gzip undeclared": (fault("undeclared gzip"), "http.compression"),
    "no POST": (fault("no POST"), "http.post"),
    "verb must be first": (fault("verb must be first"), "http.argument-order"),
    "decodes twice": (
        fault("decodes twice"),
        "http.percent-encoding consistency.get-record envelope.request",
    ),
    "error page with 500": (third_page((500, HTML, b"<html>Error</html>")), "paging.next-page http.answer"),
    "error page with 200": (third_page((200, HTML, b"<html>Error</html>")), "paging.next-page http.answer"),
    "cut-off page": (edit(r"(?s)part 9<.*", ""), "xml.well-formed paging.next-page http.answer"),
    "bare ampersand": (edit("&amp; sand in Čačak, part 6", "& sand"), BROKEN_XML),
    "named entity": (edit("part 6", "part&nbsp;6"), BROKEN_XML),
    "control character": (edit("part 6", "part\x0b6"), BROKEN_XML),
    "warning before the XML": (edit("^", "Notice: undefined index\n"), f"{BROKEN_XML} xml.encoding"),
    "Latin-1 byte": (edit("part 6", "caf\udce9"), f"xml.encoding {BROKEN_XML}"),
    "declared Latin-1": (edit("UTF-8", "ISO-8859-1"), "xml.encoding"),
    "no declaration": (edit(r"<\?xml.*\n", ""), "xml.encoding"),
    "no namespace": (edit(f' xmlns="{OAI}"', ""), "envelope.namespace"),
    "no schemaLocation": (edit(r' xsi:schemaLocation="\S+ \S+OAI-PMH.xsd"', ""), "envelope.schema-location"),
    "header out of order": (edit("(<identifier>.*?r>)(<datestamp>.*?p>)", r"\2\1"), "envelope.structure"),
    "text in setDescription": (
        edit("</set>", "<setDescription>Text</setDescription></set>"),
        "envelope.structure",
    ),
    "fraction in responseDate": (edit("Z</responseDate>", ".123Z</responseDate>"), "envelope.response-date"),
    "offset in responseDate": (edit("Z</responseDate>", "+00:00</responseDate>"), "envelope.response-date"),
    "echoes bad arguments": (fault("echoes bad arguments"), "envelope.request envelope.structure"),
    "request lacks an argument": (edit(' metadataPrefix="oai_dc"', ""), "envelope.request"),
    "request has the query": (edit("</request>", "?verb=Identify</request>"), "envelope.request"),
    "protocol version": (edit(">2.0<", ">1.1<"), "identify.fields"),
    "baseURL elsewhere": (
        edit("<baseURL>[^<]*", "<baseURL>http://repo.example.org/oai"),
        "identify.base-url",
    ),
    "e-mail at localhost": (edit("@example.org", "@localhost"), "identify.admin-email"),
    "unknown granularity": (edit("DDThh:mm:ssZ", "DD hh:mm"), "identify.granularity"),
    "earliest as a day": (edit("2020-02-29T00:00:00Z", "2020-02-29"), "identify.earliest-datestamp"),
    "older than the earliest": (edit("2020-02-29T", "2024-03-01T"), "identify.earliest-datestamp"),
    "domain with no dot": (edit("r>repo.example.org<", "r>localhost<"), "identify.oai-identifier"),
    "prefix called all": ({"formats": {"oai_dc": DC_FORMAT, "all": ("urn:a", "urn:b")}}, "formats.list"),
    "no oai_dc": (
        {
            "formats": {"dc": DC_FORMAT},
            "items": [replace(one, payloads={"dc": one.payloads["oai_dc"]}) for one in items(deleted=())],
        },
        "formats.oai-dc",
    ),
    "no formats for an item": (fault("no formats for an item"), "formats.item"),
    "format that crashes": (
        {
            "formats": {"oai_dc": DC_FORMAT, "mets": ("urn:a", "urn:b")},
            "intercept": lambda asked: "mets" in asked.values() and (500, HTML, b"Error"),
        },
        "formats.served http.answer",
    ),
    "empty ListSets": (fault("empty ListSets", sets={}, items=items(sets=())), "sets.list paging.empty-page"),
    "percent in setSpec": ({"sets": SETS | {"%C3%96l": "Öl"}}, "sets.spec-syntax"),
    "space in setSpec": ({"sets": SETS | {"Ol Gas": "Ol Gas"}}, "sets.spec-syntax"),
    "two colons in setSpec": ({"sets": SETS | {"a::b": "B"}}, "sets.spec-syntax"),
    "set listed twice": (edit("<set>.*?</set>", r"\g<0>\g<0>"), "sets.unique"),
    "set not listed": (one_item(sets=("secret",)), "sets.declared"),
    "sets matched by prefix": (fault("sets by prefix"), "sets.selection"),
    "token forgets the set": (
        fault("token forgets the set"),
        "sets.selection paging.repeated sets.members sets.hierarchy",
    ),
    "set lacks a member": (fault("set lacks a member"), "sets.members"),
    "flat sets": (fault("flat sets"), "sets.hierarchy"),
    "assumes a verb": (fault("assumes Identify"), "errors.bad-verb envelope.structure"),
    "assumes a prefix": (fault("assumes oai_dc"), "errors.missing-argument"),
    "takes unknown arguments": (
        fault("takes unknown arguments"),
        "errors.unknown-argument envelope.structure",
    ),
    "takes repeated arguments": (fault("takes repeated arguments"), "errors.repeated-argument"),
    "takes any date": (fault("takes any date"), "errors.bad-date"),
    "takes from after until": (fault("takes from after until"), "errors.date-order"),
    "takes mixed granularity": (fault("takes any granularity"), "errors.granularity"),
    "takes arguments beside a token": (fault("takes arguments beside a token"), "errors.exclusive-token"),
    "bad token restarts": (fault("bad token restarts"), "errors.bad-token"),
    "takes any prefix": (fault("takes any prefix"), "errors.unknown-format"),
    "wrong code for an id": (fault("wrong code for an id"), "errors.unknown-identifier"),
    "empty list element": (
        fault("empty list element"),
        "errors.no-records-match paging.empty-page errors.unknown-set",
    ),
    "ignores an unknown set": (fault("ignores an unknown set"), "errors.unknown-set"),
    "invented error code": (edit("badVerb", "badRequest"), "envelope.structure errors.bad-verb"),
    "identifier is no URI": (one_item(identifier="item 6"), "header.identifier"),
    "datestamp as a day": (one_item(datestamp="2024-03-01"), "header.datestamp"),
    "datestamp in the future": (
        one_item(datestamp="2199-01-01T00:00:00Z"),
        "header.future errors.no-records-match",
    ),
    "live with no metadata": (
        edit("<metadata>(?:(?!<metadata>).)*part 6<.*?</metadata>", ""),
        "record.metadata",
    ),
    "metadata in another namespace": (
        edit(f'dc="{DC_FORMAT[0]}"', 'dc="urn:other"'),
        "record.namespace record.dc-elements",
    ),
    "sixteenth element": ({"items": items(extra="<dc:audience>All</dc:audience>")}, "record.dc-elements"),
    "href on a creator": (
        edit("<dc:creator>", '<dc:creator href="https://example.org/1">'),
        "record.dc-attributes",
    ),
    "locale as xml:lang": (edit("<dc:title>", '<dc:title xml:lang="sr_RS">'), "record.dc-attributes"),
    "hollow provenance": (edit("</metadata>", PROVENANCE), "record.provenance"),
    "deletions under no": ({"deleted_record": "no"}, "deleted.policy"),
    "deleted with metadata": (fault("deleted with metadata"), "deleted.no-metadata"),
    "no tombstones": (fault("no tombstones"), "deleted.get-record"),
    "same token again": (fault("same token"), "paging.ends"),
    "cycle of tokens": (fault("cycle"), "paging.ends"),
    "fresh tokens, same page": (
        fault("fresh tokens, same page"),
        "paging.ends paging.repeated paging.cursor",
    ),
    "endless empty pages": (fault("endless empty pages"), "paging.ends paging.empty-page paging.cursor"),
    "token after the end": (fault("token after the end", page_size=7), "paging.next-page"),
    "no closing token": (edit("<resumptionToken[^>]*></resumptionToken>", ""), "paging.last-page"),
    "repeats at page breaks": (fault("repeats"), "paging.repeated"),
    "skips at page breaks": (fault("skips"), "paging.skipped dates.complete sets.members sets.hierarchy"),
    "skips among records of one second": (
        fault(
            "skips", sets={}, items=[replace(one, datestamp="2024-05-01T10:00:00Z") for one in items(sets=())]
        ),
        "paging.skipped",
    ),
    "prefixed envelope": (
        {
            "edits": [
                (r"<(/?)([A-Za-z-]+[ >])", r"<\1o:\2"),
                (f'xmlns="{OAI}"', f'xmlns:o="{OAI}"'),
                ("<o:description>.*</o:description>", ""),
            ]
        },
        "envelope.namespace",
    ),
    "whole list hides persistent deletions": (fault("deletions only with from"), "paging.skipped"),
    "list capped in silence": (fault("capped list"), "paging.skipped"),
    "cursor counts pages": (edit('cursor="4"', 'cursor="1"'), "paging.cursor"),
    "size of zero": (edit(r'Size="\d+"', 'Size="0"'), "paging.list-size"),
    "tokens work once": (fault("tokens work once"), "paging.replay"),
    "tokens need a cookie": (fault("tokens need a cookie"), "paging.replay"),
    "one advancing token": (fault("one advancing token"), "paging.replay"),
    "expiry as a day": (edit(" cursor=", ' expirationDate="2199-01-01" cursor='), "paging.token"),
    "exclusive from": (fault("exclusive from"), "dates.inclusive"),
    "exclusive until": (fault("exclusive until"), "dates.inclusive"),
    "day ends at midnight": (fault("day ends at midnight"), "dates.whole-day"),
    "ignores from": (fault("ignores from"), "dates.bounds errors.no-records-match"),
    "token forgets the dates": (fault("token forgets the dates"), "dates.bounds paging.repeated"),
    "dates hide deletions": (fault("dates hide deletions"), "dates.complete"),
    "ListIdentifiers hides deletions": (
        fault("ListIdentifiers hides deletions"),
        "consistency.lists dates.complete sets.members sets.hierarchy",
    ),
    "GetRecord has no sets": (fault("GetRecord has no sets"), "consistency.get-record deleted.get-record"),
    "datestamps tell the time": (fault("stamps are now"), "consistency.get-record dates.bounds"),
    "rules on page 1 only": (fault("rules on page 1 only"), "consistency.metadata"),
    "seconds to a day repository": (fault("takes any granularity", granularity=DAYS), "errors.granularity"),
}

WARNING = {
    "local time as UTC": (fault("local time"), "envelope.clock"),
    "description with no schema": (
        edit(r' xsi:schemaLocation="\S+oai-identifier [^"]*"', ""),
        "identify.descriptions",
    ),
    "implied set in a header": (one_item(sets=("art", "art:maps")), "sets.ancestors"),
    "errors with no text": (edit("The request cannot be served.", ""), "errors.message"),
    "metadata with no schema": (
        edit(r' xsi:schemaLocation="\S+oai_dc/ [^"]*"', ""),
        "record.schema-location",
    ),
    "tombstones lose their sets": (
        {"items": [one if one.payloads else replace(one, sets=()) for one in items()]},
        "deleted.sets",
    ),
    "size is an estimate": (edit('Size="14"', 'Size="20"'), "paging.list-size"),
    "padded token": (edit(r"(<resumptionToken[^>]*>)([^<]+)", r"\1\n  \2\n"), "paging.token"),
    "slow at depth": (fault("slow at depth", page_size=2), "paging.depth"),
    "plus in the e-mail": (edit("library@", "library+oai@"), "registry.admin-email"),
    "all sets empty": ({"items": items(sets=())}, "registry.sample"),
    "no title": ({"items": items(title=None)}, "quality.fields"),
    "echoes control characters": (fault("echoes control characters"), "errors.unknown-identifier"),
    "local type": ({"items": items(type="seminar_note")}, "quality.types"),
    "author list": ({"items": items(creator="A. Alfa, B. Beta, and C. Gama")}, "quality.authors"),
    "author as address": (
        {"items": items(creator="https://example.org/s/repo/item-set/12")},
        "quality.linked-names",
    ),
    "ORCID check digit": (
        {"items": items(description="https://orcid.org/0000-0002-1825-0098")},
        "quality.orcid",
    ),
    "DOI with two resolvers": (
        {"items": items(identifier="https://doi.org/https://doi.org/10.5555/1")},
        "quality.doi",
    ),
    "ISSN check digit": ({"items": items(source="1746-8257")}, "quality.issn"),
    "ISBN check digit": ({"items": items(identifier="ISBN 978-0-306-40615-8")}, "quality.isbn"),
    "API address": ({"items": items(identifier="https://example.org/api/items/8538")}, "quality.api-address"),
    "garbled text": ({"items": items(title="CafÃ© society")}, "quality.encoding"),
    "escaped twice": ({"items": items(title="Salt &amp;amp; &lt;i&gt;Sand&lt;/i&gt;")}, "quality.markup"),
    "local date": ({"items": items(date="4.3.2020.")}, "quality.dates"),
    "language by name": ({"items": items(language="енглески")}, "quality.languages"),
}


@pytest.mark.parametrize("name", FAILING)
def test_a_fault_fails_the_right_check(judge, name):
    settings, checks = FAILING[name]
    right, *also = checks.split()
    report = judge(Endpoint(**settings))
    assert right in failures(report)
    assert {key: text for key, text in failures(report).items() if key not in (right, *also)} == {}
    for check in report.problems():
        assert check.rule and check.fix
        assert all("127.0.0.1" in one.request and one.excerpt != "(nothing)" for one in check.findings)


@pytest.mark.parametrize("name", WARNING)
def test_a_weakness_draws_one_warning(judge, name, request):
    settings, check = WARNING[name]
    if check.startswith("quality."):
        request.getfixturevalue("content_only")
    report = judge(Endpoint(**settings))
    assert list(problems(report)) == [check]
    assert not report.failed
