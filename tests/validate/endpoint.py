"""An OAI-PMH repository that shares no code with ours, and is right unless told to be wrong in one way.

All its records are invented.
"""

import gzip
import re
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, unquote
from xml.sax.saxutils import escape, quoteattr

OAI = "http://www.openarchives.org/OAI/2.0/"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
DC_FORMAT = (f"{OAI}oai_dc/", f"{OAI}oai_dc.xsd")
DAYS, SECONDS = "YYYY-MM-DD", "YYYY-MM-DDThh:mm:ssZ"
LIST = ({"metadataPrefix"}, {"from", "until", "set"})
ARGUMENTS = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": LIST,
    "ListRecords": LIST,
}
SETS = {"art": "Art", "art:maps": "Maps", "artefacts": "Artefacts", "vacant": "Nothing yet"}


@dataclass
class Item:
    identifier: str
    datestamp: str
    sets: tuple = ()
    # By prefix. A deleted item has none.
    payloads: dict = field(default_factory=dict)


def dublin_core(number=1, extra="", **changes):
    """A keyword sets an element's values; None leaves the element out."""
    fields = {
        "title": f"Salt &amp; sand in Čačak, part {number}",
        "creator": ["Alfa Beta, Gama D.", "Office of Roads and Bridges"],
        "date": f"{2001 + number}-03-04",
        "type": ["info:eu-repo/semantics/article", "info:eu-repo/semantics/publishedVersion"],
        "identifier": [f"https://repo.example.org/item/{number}", f"https://doi.org/10.5555/item.{number}"],
        "language": "eng",
        "rights": "info:eu-repo/semantics/openAccess",
    } | changes
    values = [
        f"<dc:{name}>{one}</dc:{name}>"
        for name, given in fields.items()
        for one in ([given] if isinstance(given, str) else given or [])
    ]
    return (
        f'<oai_dc:dc xmlns:oai_dc="{DC_FORMAT[0]}" xmlns:dc="http://purl.org/dc/elements/1.1/" {XSI}'
        f' xsi:schemaLocation="{" ".join(DC_FORMAT)}">{"".join(values)}{extra}</oai_dc:dc>'
    )


def items(count=14, *, deleted=(5, 10), sets=(("art",), ("art:maps",), ("artefacts",)), **changes):
    start = datetime(2024, 2, 27, 23, 59, 59, tzinfo=UTC)
    return [
        Item(
            f"oai:repo.example.org:{'a%3Cb/' if number == 3 else ''}{number}",
            f"{start + timedelta(hours=12 * number):%Y-%m-%dT%H:%M:%SZ}",
            sets[number % len(sets)] if sets else (),
            {} if number in deleted else {"oai_dc": dublin_core(number, **changes)},
        )
        for number in range(count)
    ]


class Refusal(Exception):
    pass


@dataclass
class Endpoint:
    items: list = field(default_factory=items)
    sets: dict = field(default_factory=SETS.copy)
    formats: dict = field(default_factory=lambda: {"oai_dc": DC_FORMAT})
    page_size: int = 4
    granularity: str = SECONDS
    deleted_record: str = "persistent"
    descriptions: str = ""
    fault: str = ""
    # (pattern, replacement) pairs, applied to every response.
    edits: tuple = ()
    # Called with the arguments; may return (status, headers, body) to answer in the endpoint's place.
    intercept: object = None
    requests: list = field(default_factory=list)
    _used: dict = field(default_factory=dict)

    def __call__(self, environ, start_response):
        query = environ["QUERY_STRING"]
        if environ["REQUEST_METHOD"] == "POST":
            form = environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0)).decode()
            query = "" if self.fault == "no POST" else form
        pairs = parse_qsl(query, keep_blank_values=True)
        if self.fault == "decodes twice":
            pairs = [(name, unquote(value)) for name, value in pairs]
        self.requests.append(dict(pairs))
        answer = self.intercept and self.intercept(dict(pairs))
        status, headers, body = answer or self._respond(pairs, environ)
        start_response(f"{status} -", [*headers.items(), ("Content-Length", str(len(body)))])
        return [body]

    def _respond(self, pairs, environ):
        self._base = f"http://{environ['HTTP_HOST']}{environ['PATH_INFO']}"
        self._cookie = environ.get("HTTP_COOKIE")
        echoed, status = dict(pairs), 200
        try:
            arguments = self._checked(pairs)
            verb = arguments["verb"]
            content = f"<{verb}>{getattr(self, verb)(arguments)}</{verb}>"
        except Refusal as refusal:
            code = refusal.args[0]
            content = f'<error code="{code}">The request cannot be served.</error>'
            status = 422 if self.fault == "errors with 422" else 200
            if code in ("badVerb", "badArgument") and self.fault != "echoes bad arguments":
                echoed = {}
            elif self.fault != "echoes control characters":
                echoed = {name: value for name, value in echoed.items() if value.isprintable()}
        attributes = "".join(f" {name}={quoteattr(value)}" for name, value in echoed.items())
        text = (
            f'<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="{OAI}" {XSI}'
            f' xsi:schemaLocation="{OAI} {OAI}OAI-PMH.xsd"><responseDate>{self.now()}</responseDate>'
            f"<request{attributes}>{self._base}</request>{content}</OAI-PMH>"
        )
        for pattern, replacement in self.edits:
            text = re.sub(pattern, replacement, text)
        body = text.encode(errors="surrogateescape")
        headers = {"Content-Type": "text/html" if self.fault == "text/html" else "text/xml"}
        if self.fault == "tokens need a cookie":
            headers["Set-Cookie"] = "session=1"
        if "gzip" in environ.get("HTTP_ACCEPT_ENCODING", "") or self.fault == "always gzip":
            body = gzip.compress(body)
            if self.fault != "undeclared gzip":
                headers["Content-Encoding"] = "gzip"
        return status, headers, body

    def now(self):
        shift = timedelta(hours=-5 if self.fault == "local time" else 0)
        return f"{datetime.now(UTC) + shift:%Y-%m-%dT%H:%M:%SZ}"

    def _refuse_if(self, condition, code, unless=None):
        if condition and self.fault != unless:
            raise Refusal(code)

    def _checked(self, pairs):
        arguments, names = dict(pairs), [name for name, _ in pairs]
        if self.fault == "assumes Identify" and arguments.get("verb") not in ARGUMENTS:
            return {"verb": "Identify"}
        if self.fault == "assumes oai_dc" and arguments == {"verb": "ListRecords"}:
            return {**arguments, "metadataPrefix": "oai_dc"}
        self._refuse_if(names.count("verb") != 1 or arguments["verb"] not in ARGUMENTS, "badVerb")
        self._refuse_if(self.fault == "verb must be first" and names[0] != "verb", "badVerb")
        self._refuse_if(len(names) != len(arguments), "badArgument", "takes repeated arguments")
        given, (required, optional) = set(names) - {"verb"}, ARGUMENTS[arguments["verb"]]
        if "resumptionToken" in given and arguments["verb"] in ("ListSets", "ListRecords", "ListIdentifiers"):
            self._refuse_if(len(given) > 1, "badArgument", "takes arguments beside a token")
            return arguments
        self._refuse_if(required - given, "badArgument")
        self._refuse_if(given - required - optional, "badArgument", "takes unknown arguments")
        dates = [arguments[name] for name in ("from", "until") if name in arguments]
        self._refuse_if(not all(map(_is_date, dates)), "badArgument", "takes any date")
        lengths = {len(one) for one in dates if _is_date(one)}
        too_fine = any(one > len(self.granularity) for one in lengths)
        self._refuse_if(len(lengths) > 1 or too_fine, "badArgument", "takes any granularity")
        self._refuse_if(dates != sorted(dates), "badArgument", "takes from after until")
        return arguments

    def Identify(self, arguments):
        return (
            f"<repositoryName>Invented papers</repositoryName><baseURL>{self._base}</baseURL>"
            "<protocolVersion>2.0</protocolVersion><adminEmail>library@example.org</adminEmail>"
            f"<earliestDatestamp>{self._stamp('2020-02-29T00:00:00Z')}</earliestDatestamp>"
            f"<deletedRecord>{self.deleted_record}</deletedRecord><granularity>{self.granularity}</granularity>"
            f'<compression>gzip</compression><description><oai-identifier xmlns="{OAI}oai-identifier"'
            f' xsi:schemaLocation="{OAI}oai-identifier {OAI}oai-identifier.xsd"><scheme>oai</scheme>'
            "<repositoryIdentifier>repo.example.org</repositoryIdentifier><delimiter>:</delimiter>"
            "<sampleIdentifier>oai:repo.example.org:1</sampleIdentifier></oai-identifier></description>"
            f"{self.descriptions}"
        )

    def ListMetadataFormats(self, arguments):
        item = self._item(arguments) if "identifier" in arguments else None
        self._refuse_if(item and self.fault == "no formats for an item", "noMetadataFormats")
        return "".join(
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix><schema>{schema}</schema>"
            f"<metadataNamespace>{namespace}</metadataNamespace></metadataFormat>"
            for prefix, (namespace, schema) in self.formats.items()
            if not item or not item.payloads or prefix in item.payloads
        )

    def ListSets(self, arguments):
        self._refuse_if(not self.sets, "noSetHierarchy", "empty ListSets")
        token, sets = arguments.get("resumptionToken"), list(self.sets.items())
        self._refuse_if(token not in (None, "more sets"), "badResumptionToken")
        closing = f"<resumptionToken>{'' if token else 'more sets'}</resumptionToken>" if sets[10:] else ""
        return (
            "".join(
                f"<set><setSpec>{escape(spec)}</setSpec><setName>{escape(name)}</setName></set>"
                for spec, name in (sets[10:] if token else sets[:10])
            )
            + closing
        )

    def GetRecord(self, arguments):
        item, prefix = self._item(arguments), arguments["metadataPrefix"]
        self._refuse_if(prefix not in (item.payloads or self.formats), "cannotDisseminateFormat")
        self._refuse_if(not item.payloads and self.fault == "no tombstones", "idDoesNotExist")
        record = self._record(item, prefix)
        return (
            re.sub("<setSpec>.*</setSpec>", "", record) if self.fault == "GetRecord has no sets" else record
        )

    def _item(self, arguments):
        item = next((one for one in self.items if one.identifier == arguments["identifier"]), None)
        self._refuse_if(
            item is None, "badArgument" if self.fault == "wrong code for an id" else "idDoesNotExist"
        )
        return item

    def _stamp(self, stamp):
        return (
            self.now()
            if self.fault == "stamps are now" and stamp > "2021"
            else stamp[: len(self.granularity)]
        )

    def _header(self, item):
        status = "" if item.payloads else ' status="deleted"'
        sets = "".join(f"<setSpec>{escape(spec)}</setSpec>" for spec in item.sets)
        return (
            f"<header{status}><identifier>{escape(item.identifier)}</identifier>"
            f"<datestamp>{self._stamp(item.datestamp)}</datestamp>{sets}</header>"
        )

    def _record(self, item, prefix):
        payload = item.payloads.get(prefix) or (
            dublin_core() if self.fault == "deleted with metadata" else ""
        )
        return f"<record>{self._header(item)}{payload and f'<metadata>{payload}</metadata>'}</record>"

    def ListRecords(self, arguments):
        prefix, offset, page, token = self._page(arguments)
        records = "".join(self._record(item, prefix) for item in page)
        if offset and self.fault == "rules on page 1 only":
            records = records.replace("info:eu-repo/semantics/", "")
        return records + token

    def ListIdentifiers(self, arguments):
        _, _, page, token = self._page(arguments)
        return "".join(map(self._header, page)) + token

    def _resumed(self, arguments):
        token = arguments.get("resumptionToken")
        if token is None:
            self._used.clear()
            return [arguments.get(name, "") for name in ("metadataPrefix", "from", "until", "set")], 0
        match = re.fullmatch(r"(\d+)(\+\d+)? ([^|]+\|[^|]*\|[^|]*\|[^|]*)", token.strip())
        if not match and self.fault == "bad token restarts":
            return ["oai_dc", "", "", ""], 0
        self._refuse_if(not match, "badResumptionToken")
        self._refuse_if(self.fault == "tokens need a cookie" and not self._cookie, "badResumptionToken")
        self._refuse_if(self.fault == "tokens work once" and token in self._used, "badResumptionToken")
        self._used[token] = self._used.get(token, 0) + 1
        query, offset = match[3].split("|"), int(match[1])
        if self.fault == "token forgets the set":
            query[3] = ""
        if self.fault == "token forgets the dates":
            query[1:3] = "", ""
        return query, offset * self._used[token] if self.fault == "one advancing token" else offset

    def _selected(self, verb, prefix, from_, until, spec):
        self._refuse_if(prefix not in self.formats, "cannotDisseminateFormat", "takes any prefix")
        self._refuse_if(spec and not self.sets, "noSetHierarchy")
        found = [
            one
            for one in self.items
            if not one.payloads or prefix in one.payloads or prefix not in self.formats
        ]
        if self.fault == "day ends at midnight" and len(until) == len(DAYS):
            until += "T00:00:00Z"
        if from_ and self.fault != "ignores from":
            found = [one for one in found if one.datestamp[: len(from_)] >= from_]
        if until:
            found = [one for one in found if one.datestamp[: len(until)] <= until]
        if self.fault in ("exclusive from", "exclusive until"):
            found = [one for one in found if one.datestamp != (from_ if "from" in self.fault else until)]
        if self.fault == "dates hide deletions" and (from_ or until):
            found = [one for one in found if one.payloads]
        if self.fault == "deletions only with from" and not from_:
            found = [one for one in found if one.payloads]
        if self.fault == "ListIdentifiers hides deletions" and verb == "ListIdentifiers":
            found = [one for one in found if one.payloads]
        if spec and not (self.fault == "ignores an unknown set" and spec not in self.sets):
            found = [one for one in found if any(self._is_in(own, spec) for own in one.sets)]
            found = found[1:] if self.fault == "set lacks a member" else found
        return found[:9] if self.fault == "capped list" else found

    def _is_in(self, own, spec):
        if self.fault == "flat sets":
            return own == spec
        return own.startswith(spec) if self.fault == "sets by prefix" else f"{own}:".startswith(f"{spec}:")

    def _page(self, arguments):
        query, offset = self._resumed(arguments)
        found, size, fault = self._selected(arguments["verb"], *query), self.page_size, self.fault
        self._refuse_if(not found, "noRecordsMatch", "empty list element")
        if fault == "slow at depth" and arguments["verb"] == "ListRecords" and len(self.requests) < 15:
            time.sleep(0.3 if offset >= 8 else 0)
        page = found[offset : offset + size]
        following = offset + size + {"skips": 1, "skips, with a size": 1, "repeats": -1}.get(fault, 0)
        more = following < len(found) and offset + size < len(found)
        if fault == "token after the end":
            self._refuse_if(not page, "noRecordsMatch")
            more = len(page) == size
        elif fault == "endless empty pages":
            more = True
        elif fault == "endless records":
            page = [
                Item(f"oai:repo.example.org:x{offset + at}", found[0].datestamp, (), found[0].payloads)
                for at in range(size)
            ]
            more = True
        elif fault == "cycle" and offset and not more:
            following, more = size, True
        elif fault in ("same token", "one advancing token", "fresh tokens, same page") and more:
            following = size
        serial = f"+{len(self.requests)}" if fault == "fresh tokens, same page" else ""
        text = escape(f"{following}{serial} {'|'.join(query)}") if more else ""
        counts = "" if fault in UNCOUNTED else f' cursor="{offset}" completeListSize="{len(found)}"'
        if fault == "skips, with a size":
            counts = f' completeListSize="{len(found)}"'
        return (
            query[0],
            offset,
            page,
            f"<resumptionToken{counts}>{text}</resumptionToken>" if more or offset else "",
        )


# Faults that a cursor or a size would give away too easily.
UNCOUNTED = ("skips", "repeats", "capped list", "endless records", "cycle", "one advancing token")


def _is_date(text):
    try:
        return re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", text) and datetime.fromisoformat(text)
    except ValueError:
        return False
