"""A stand-in for Omeka S with its OAI-PMH module, faults included. All its works and people are invented.

    with serving(omeka := Omeka(page_size=2)) as url:   # OAI-PMH at /oai, the REST API at /api

As in the real module: a link is an attribute that oai_dc does not allow, a day-only `until` leaves out the
rest of the day, tokens are small numbers that page by offset, a set's description is bare text, deleted
items just disappear, and characters that XML forbids are sent as they are.
"""

import json
import re
import time
from dataclasses import dataclass, field
from xml.sax.saxutils import escape, quoteattr

from werkzeug.wrappers import Request, Response

from tests.support.omeka_samples import Link, Work, sample_item_sets, sample_works

_ELEMENTS = {
    "title": "alternative",
    "creator": "",
    "subject": "",
    "description": "tableOfContents abstract",
    "publisher": "",
    "contributor": "",
    "date": "created valid available issued modified dateAccepted",
    "type": "",
    "format": "extent medium",
    "identifier": "bibliographicCitation",
    "source": "",
    "language": "",
    "relation": "isPartOf hasPart references",
    "coverage": "spatial temporal",
    "rights": "accessRights license",
}
# The module's editable table, with the rows that the Belgrade faculty added.
_MAPPED = {
    "identifier": "bibo:doi bibo:isbn bibo:issn bibo:uri rgf:identifierCobissid",
    "format": "bibo:volume bibo:issue bibo:pages bibo:pageStart bibo:pageEnd",
    "publisher": "bibo:editor",
    "creator": "bibo:authorList",
    "description": "bibo:status rgf:identifierCategory rgf:identifierSubcategory",
    "type": "rgf:typeVersion",
    "subject": "rgf:subjectUdc",
    "contributor": "rgf:contributorAdvisor rgf:contributorOther",
}
_OAI = "http://www.openarchives.org/OAI/2.0/"
_XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
_FORMATS = {
    "oai_dc": ("oai_dc:dc", "dc", "http://purl.org/dc/elements/1.1/"),
    "oai_dcterms": ("oai_dcterms:dcterms", "dcterms", "http://purl.org/dc/terms/"),
}


@dataclass
class Omeka:
    page_size: int = 50
    # The module's setting for linked resources: title_attr_url, url_attr_title, url, url_title or title.
    links: str = "title_attr_url"
    # With no default site, items have no public address in OAI-PMH, and links go to the API.
    site: str | None = "repo"
    oai_status: int = 200
    api_status: int = 200
    api_delay: float = 0
    items: dict = field(default_factory=dict)
    item_sets: dict = field(default_factory=dict)
    requests: list = field(default_factory=list)
    tokens: dict = field(default_factory=dict)
    samples: bool = True

    def __post_init__(self):
        if self.samples:
            self.item_sets |= sample_item_sets()
            self.items |= {work.id: work for work in sample_works()}

    def add(self, number, properties, **details):
        """`properties` by Omeka's names; each a text, a Link, a (text, language) pair, or a list of these."""
        self.items[number] = Work(number, properties, **details)
        return self.items[number]

    @property
    def api_requests(self):
        return [one for one in self.requests if one.startswith("/api")]

    def __call__(self, environ, start_response):
        request = Request(environ)
        self.requests.append(request.full_path.rstrip("?"))
        root = request.host_url.rstrip("/")
        if request.path == "/oai":
            response = self._oai(request.values, root)
        elif match := re.fullmatch(r"/api/(items|item_sets|media|sites)(?:/(\d+))?", request.path):
            response = self._api(match[1], match[2], request.args, root)
        else:
            response = Response("<html><title>Not found</title></html>", 404, mimetype="text/html")
        return response(environ, start_response)

    # OAI-PMH

    def _oai(self, arguments, root):
        if self.oai_status != 200:
            return Response("<html><title>Error</title></html>", self.oai_status, mimetype="text/html")
        verb = arguments.get("verb", "")
        try:
            body = f"<{verb}>\n{self._verb(verb, arguments, root)}\n</{verb}>"
            echoed = "".join(f" {key}={quoteattr(value)}" for key, value in arguments.items())
        except _Refusal as refusal:
            body, echoed = f'<error code="{refusal}">{refusal}</error>', ""
        return Response(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            '<?xml-stylesheet type="text/xsl" href="/modules/OaiPmhRepository/asset/xsl/oai.xsl"?>\n'
            f'<OAI-PMH xmlns="{_OAI}" {_XSI} xsi:schemaLocation="{_OAI} {_OAI}OAI-PMH.xsd">\n'
            f"  <responseDate>{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())}</responseDate>\n"
            f"  <request{echoed}>{root}/oai</request>\n  {body}\n</OAI-PMH>\n",
            content_type="text/xml; charset=UTF-8",
        )

    def _verb(self, verb, arguments, root):
        if verb == "Identify":
            return _identify(root)
        if verb == "ListMetadataFormats":
            if "identifier" in arguments:
                self._verb(
                    "GetRecord", {"identifier": arguments["identifier"], "metadataPrefix": "oai_dc"}, root
                )
            return "".join(
                f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{_OAI}{prefix}.xsd</schema>"
                f"<metadataNamespace>{_OAI}{prefix}/</metadataNamespace></metadataFormat>"
                for prefix in _FORMATS
            )
        if verb == "ListSets":
            used = sorted({number for work in self.items.values() for number in work.sets})
            if not used:
                raise _Refusal("noSetHierarchy")
            return "".join(
                f"<set><setSpec>{number}</setSpec><setName>{escape(self.item_sets[number].title)}</setName>"
                "<setDescription>Bare text</setDescription></set>"
                for number in used
            )
        if verb == "GetRecord":
            number = arguments.get("identifier", "").rpartition(":")[2]
            if not number.isdecimal() or int(number) not in self.items:
                raise _Refusal("idDoesNotExist" if number else "badArgument")
            return self._record(self.items[int(number)], _prefix(arguments), root)
        if verb in ("ListRecords", "ListIdentifiers"):
            return self._list(verb, arguments, root)
        raise _Refusal("badVerb")

    def _list(self, verb, arguments, root):
        offset = 0
        if "resumptionToken" in arguments:
            made_for, arguments, offset = self.tokens.get(arguments["resumptionToken"], (None, None, 0))
            if made_for != verb:
                raise _Refusal("badResumptionToken")
        prefix = _prefix(arguments)
        bounds = [arguments.get(key) for key in ("from", "until")]
        if len({len(one) for one in bounds if one}) > 1:
            raise _Refusal("badArgument")
        start, end = (one and (one.rstrip("Z") + "T00:00:00")[:19] for one in bounds)
        found = [
            work
            for work in self.items.values()
            if (start or "") <= work.datestamp <= (end or "9")
            and ("set" not in arguments or arguments["set"] in map(str, work.sets))
        ]
        page = found[offset : offset + self.page_size]
        if not page:
            raise _Refusal("noRecordsMatch")
        parts = [self._record(one, prefix, root) if verb == "ListRecords" else _header(one) for one in page]
        if offset + len(page) < len(found):
            token = str(len(self.tokens) + 1)
            self.tokens[token] = (verb, dict(arguments.items()), offset + len(page))
            expires = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 600))
            parts.append(
                f'<resumptionToken expirationDate="{expires}" completeListSize="{len(found)}"'
                f' cursor="{offset}">{token}</resumptionToken>'
            )
        elif offset:
            parts.append("<resumptionToken/>")
        return "\n".join(parts)

    def _record(self, work, prefix, root):
        tag, short, namespace = _FORMATS[prefix]
        basic, refined = [], []
        for element, refinements in _ELEMENTS.items():
            basic += [(element, one) for one in work.values(f"dcterms:{element}")]
            for name in refinements.split():
                found = work.values(f"dcterms:{name}")
                basic += [(element, one) for one in found if prefix == "oai_dc"]
                refined += [(name, one) for one in found if prefix != "oai_dc"]
            basic += [
                (element, one) for name in _MAPPED.get(element, "").split() for one in work.values(name)
            ]
            basic += [("type", work.resource_class)] if element == "type" and work.resource_class else []
        address = [("identifier", f"{root}/s/{self.site}/item/{work.id}")] if self.site else []
        children = "".join(
            f"        {self._element(f'{short}:{name}', one, root)}\n"
            for name, one in basic + refined + address
        )
        return (
            f"<record>\n    {_header(work)}\n    <metadata>\n"
            f'      <{tag} xmlns:{prefix}="{_OAI}{prefix}/" xmlns:{short}="{namespace}" {_XSI}'
            f' xsi:schemaLocation="{_OAI}{prefix}/ {_OAI}{prefix}.xsd">\n{children}      </{tag}>\n'
            "    </metadata>\n  </record>"
        )

    def _element(self, tag, value, root):
        attributes = ""
        if isinstance(value, tuple):
            value, attributes = value[0], f' xml:lang="{value[1]}"'
        elif isinstance(value, Link) and value.id not in self.item_sets:
            value = ""
        elif isinstance(value, Link):
            title = self.item_sets[value.id].title
            path = f"s/{self.site}/item-set" if self.site else "api/item_sets"
            address, typed = f"{root}/{path}/{value.id}", ' xsi:type="dcterms:URI"'
            value, attributes = {
                "title_attr_url": (title, f' href="{address}"'),
                "url_attr_title": (address, f"{typed} title={quoteattr(title)}"),
                "url": (address, typed),
                "url_title": (f"{address} {title}", ""),
                "title": (title, ""),
            }[self.links]
        text = "" if value == "0" else escape(re.sub(r"</?\w+>", "", value.replace("{root}", root)))
        return f"<{tag}{attributes}>{text}</{tag}>"

    # The REST API

    def _api(self, kind, number, arguments, root):
        time.sleep(self.api_delay)
        if self.api_status != 200:
            return _json({"errors": {"error": "Something went wrong."}}, self.api_status)
        found = self._resources(kind, arguments, root)
        if number:
            found = [one for one in found if one["o:id"] == int(number)]
            return _json(found[0]) if found else _json({"errors": {"error": "Not found."}}, 404)
        if wanted := arguments.getlist("id") + arguments.getlist("id[]"):
            found = [one for one in found if str(one["o:id"]) in wanted]
        found.sort(key=lambda one: one["o:id"], reverse=arguments.get("sort_order") == "desc")
        page, size = arguments.get("page", 1, int), arguments.get("per_page", 25, int)
        response = _json(found[(page - 1) * size : page * size])
        response.headers["Omeka-S-Total-Results"] = str(len(found))
        response.headers["Omeka-S-Version"] = "4.2.0"
        if page * size < len(found):
            response.headers["Link"] = f'<{root}/api/{kind}?page={page + 1}&per_page={size}>; rel="next"'
        return response

    def _resources(self, kind, arguments, root):
        if kind == "sites":
            return [{"o:id": 1, "o:slug": self.site, "o:is_public": True}] if self.site else []
        if kind == "item_sets":
            return [self._item_set(number, one, root) for number, one in self.item_sets.items()]
        if kind == "media":
            return [
                _resource(root, "media", _media_id(work, at), "o:Media", name)
                | {"o:original_url": f"{root}/files/original/{name}", "o:media_type": "application/pdf"}
                for work in self.items.values()
                for at, name in enumerate(work.files)
            ]
        return [self.resource(work, root) for work in self.items.values() if _chosen(work, arguments)]

    def _item_set(self, number, item_set, root):
        found = _resource(root, "item_sets", number, "o:ItemSet", item_set.title)
        found["dcterms:title"] = [self._value(item_set.title, root)]
        if item_set.orcid:
            found["rgf:orcId"] = [
                {"type": "uri", "is_public": True, "@id": f"https://orcid.org/{item_set.orcid}"}
            ]
        return found

    def resource(self, work, root="https://omeka.example.org"):
        """A work as the API gives it."""
        title = next(iter(work.values("dcterms:title")), None)
        classes = ["o:Item", work.resource_class] if work.resource_class else "o:Item"
        stamp = {"@type": "http://www.w3.org/2001/XMLSchema#dateTime"}
        return _resource(root, "items", work.id, classes, title[0] if isinstance(title, tuple) else title) | {
            "o:created": stamp | {"@value": f"{work.created}+00:00"},
            "o:modified": work.modified and stamp | {"@value": f"{work.modified}+00:00"},
            "o:item_set": [_reference(root, "item_sets", number) for number in work.sets],
            "o:media": [_reference(root, "media", _media_id(work, at)) for at in range(len(work.files))],
            **{name: [self._value(one, root) for one in work.values(name)] for name in work.properties},
        }

    def _value(self, value, root):
        common = {"property_id": 1, "property_label": "Property", "is_public": True}
        if isinstance(value, Link):
            target = self.item_sets.get(value.id)
            return common | {
                "type": "resource:itemset",
                "@id": f"{root}/api/item_sets/{value.id}",
                "value_resource_id": value.id,
                "value_resource_name": "item_sets",
                "display_title": target and target.title,
                "url": None,
            }
        text, *language = value if isinstance(value, tuple) else (value,)
        literal = common | {"type": "literal", "@value": text.replace("{root}", root)}
        return literal | ({"@language": language[0]} if language else {})


class _Refusal(Exception):
    pass


def _prefix(arguments):
    if arguments.get("metadataPrefix") not in _FORMATS:
        raise _Refusal("cannotDisseminateFormat" if "metadataPrefix" in arguments else "badArgument")
    return arguments["metadataPrefix"]


def _identify(root):
    toolkit = "http://oai.dlib.vt.edu/OAI/metadata/toolkit"
    return (
        f"<repositoryName>Invented faculty repository</repositoryName><baseURL>{root}/oai</baseURL>"
        "<protocolVersion>2.0</protocolVersion><adminEmail>library@example.org</adminEmail>"
        "<earliestDatestamp>1970-01-01T00:00:00Z</earliestDatestamp><deletedRecord>no</deletedRecord>"
        "<granularity>YYYY-MM-DDThh:mm:ssZ</granularity>"
        f'<description><toolkit xmlns="{toolkit}" xsi:schemaLocation="{toolkit} {toolkit}.xsd">'
        "<title>Omeka S OAI-PMH Repository Module</title><version>3.4.12</version></toolkit></description>"
    )


def _header(work):
    sets = "".join(f"<setSpec>{number}</setSpec>" for number in work.sets)
    return (
        f"<header><identifier>oai:omeka.example.org:{work.id}</identifier>"
        f"<datestamp>{work.datestamp}Z</datestamp>{sets}</header>"
    )


def _chosen(work, arguments):
    for key, moment in (("created", work.created), ("modified", work.modified)):
        after, before = (arguments.get(f"{key}_{side}", "")[:19] for side in ("after", "before"))
        if (after or before) and not (moment and after < moment < (before or "9")):
            return False
    return arguments.get("item_set_id") in (None, *map(str, work.sets))


def _media_id(work, at):
    return 100_000 + work.id * 10 + at


def _reference(root, kind, number):
    return {"@id": f"{root}/api/{kind}/{number}", "o:id": number}


def _resource(root, kind, number, classes, title):
    known = {"@context": f"{root}/api-context", "@type": classes, "o:is_public": True, "o:title": title}
    return known | _reference(root, kind, number)


def _json(data, status=200):
    return Response(json.dumps(data), status, content_type="application/ld+json; charset=utf-8")
