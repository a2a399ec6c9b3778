"""HTTP and the bytes of the XML: what a response must get right before anything is read from it."""

import codecs
import re
import shlex

from lxml import etree

from crosswalks.xml import parser
from oaigateway.client.http import Reply
from oaigateway.validate.ledger import Evidence, Ledger, quoted

_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?<\?xml\s([^<>]*)\?>")
_SUSPECT = re.compile(
    rb"&(?!(?:amp|lt|gt|quot|apos|#\d{2,}|#x\w{2,});)|[\x00-\x08\x0b\x0c\x0e-\x1f]|<(?![\w/!?])"
)
_LONGEST_WAIT = 3600


def check_reply(ledger: Ledger, reply: Reply, evidence: Evidence, *, gzip: bool) -> None:
    status, kind = reply.status, reply.content_type
    ledger.expect(status == 200, "http.status", f"An OAI-PMH response came with HTTP {status}.", evidence)

    ledger.looked("http.content-type")
    if kind != "text/xml":
        where = evidence.at(f"Content-Type: {reply.headers.get('Content-Type', '(none)')}")
        message = f"The content type is {quoted(kind)}, not text/xml."
        ledger.add("warn" if kind == "application/xml" else "fail", "http.content-type", message, where)

    declared = reply.headers.get("Content-Encoding", "").strip().lower().removeprefix("x-")
    where = (with_gzip(evidence) if gzip else evidence).at(f"Content-Encoding: {declared or '(none)'}")
    if reply.compression and not gzip:
        message = f"The response is compressed ({reply.compression}), though only identity was accepted."
        ledger.fail("http.compression", message, where)
    elif reply.compression != ("" if declared == "identity" else declared):
        message = f"The body is {reply.compression or 'plain'}, but Content-Encoding is {quoted(declared)}."
        ledger.fail("http.compression", message, where)


def with_gzip(evidence: Evidence) -> Evidence:
    return evidence._replace(request=f"curl -i -H 'Accept-Encoding: gzip' {shlex.quote(evidence.request)}")


def check_retry_after(ledger: Ledger, reply: Reply, evidence: Evidence) -> None:
    text = reply.headers.get("Retry-After", "").strip()
    ledger.looked("http.retry-after")
    if reply.retry_after is None:
        ledger.warn("http.retry-after", f"HTTP {reply.status} came with no usable Retry-After.", evidence)
    elif not text.isdigit():
        ledger.warn("http.retry-after", "Retry-After is not a whole number of seconds.", evidence)
    elif reply.retry_after > _LONGEST_WAIT:
        ledger.warn("http.retry-after", f"Retry-After asks for {text} seconds.", evidence)


def check_xml(ledger: Ledger, reply: Reply, evidence: Evidence) -> None:
    ledger.looked("xml.well-formed", "xml.encoding")
    body = reply.body
    try:
        etree.fromstring(body, parser())
    except etree.XMLSyntaxError as error:
        reason = re.sub(r",? line \d+(, column \d+)?$", "", error.msg).strip().rstrip(".")
        where = evidence.at(reply.masked(_around(body, *error.position)))
        ledger.fail("xml.well-formed", f"The XML is not well-formed: {reason}.", where)

    if problem := _declaration_problem(body):
        ledger.fail("xml.encoding", problem, evidence)
    try:
        body.decode()
    except UnicodeDecodeError as error:
        near = body[max(error.start - 100, 0) : error.start + 100].decode(errors="backslashreplace")
        ledger.fail("xml.encoding", f"The byte 0x{body[error.start]:02X} is not UTF-8.", evidence.at(near))
    if reply.charset and not _is_utf8(reply.charset):
        where = evidence.at(f"Content-Type: {reply.headers['Content-Type']}")
        ledger.fail("xml.encoding", f"The HTTP header gives the charset as {quoted(reply.charset)}.", where)


def _is_utf8(name: str) -> bool:
    try:
        return codecs.lookup(name).name == "utf-8"
    except (LookupError, ValueError):
        return False


def _declaration_problem(body: bytes) -> str | None:
    match = _DECLARATION.match(body)
    if not match:
        return "The response does not begin with an XML declaration in UTF-8."
    fields = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", match[1].decode("latin-1")))
    if fields.get("version") != "1.0":
        return f"The XML version is {quoted(fields.get('version'))}, not 1.0."
    if not _is_utf8(fields.get("encoding", "utf-8")):
        return f"The declared encoding is {quoted(fields['encoding'])}, not UTF-8."
    if b"<!DOCTYPE" in body[: body.find(b"<OAI-PMH") + 1]:
        return "The response has a DOCTYPE, which careful harvesters refuse."
    return None


def _around(body: bytes, line: int, column: int) -> str:
    lines = body.split(b"\n", max(line, 1))
    text = lines[min(max(line, 1), len(lines)) - 1].decode(errors="replace")
    return text[max(column - 80, 0) : column + 110] if text.strip() else body[-250:].decode(errors="replace")


def first_fault(body: bytes, start: int) -> str:
    """The text around what looks wrong in the record that begins at `start`; failing that, its beginning."""
    record = body[start : start + 50_000].partition(b"</record>")[0]
    if match := _SUSPECT.search(record):
        at = match.start()
    else:
        try:
            record.decode()
            at = 100
        except UnicodeDecodeError as error:
            at = error.start
    return record[max(at - 80, 0) : at + 200].decode(errors="backslashreplace")
