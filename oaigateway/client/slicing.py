"""Cutting plainly written records out of a page, which keeps their own bytes and spares parsing them."""

import re
from functools import lru_cache
from typing import NamedTuple

from oaigateway.client.salvage import opening

_TEXT = rb"[^<>&\x00-\x1f]*+"
_RECORD = re.compile(
    rb'<record>\s*+<header( status="deleted")?>\s*+<identifier>(%b)</identifier>\s*+'
    rb"<datestamp>(%b)</datestamp>\s*+((?:<setSpec>%b</setSpec>\s*+)*+)</header>\s*+"
    rb"(?:</record>\s*+|<metadata>\s*+(<([\w.:-]++)([^<>]*+)>))" % (_TEXT, _TEXT, _TEXT)
)
_CLOSE = re.compile(rb"</metadata>\s*+(?:(</record>)\s*+|<about>)")
_DECLARATION = re.compile(rb"""\sxmlns(?::([\w.-]+))?\s*=\s*("[^"]*"|'[^']*')""")
_SET_SPEC = re.compile(r"<setSpec>([^<]*)")
_SPACE = re.compile(rb"\s*+")


class Slice(NamedTuple):
    identifier: str
    datestamp: str
    sets: tuple[str, ...]
    deleted: bool
    # Of the payload's root, and the payload with every declaration that it needs. Empty if there is none.
    namespace: str
    payload: bytes


class Sliced(NamedTuple):
    slices: list[Slice]
    # The page without its records, if the slices are all there is to them.
    envelope: bytes | None


class _Root(NamedTuple):
    namespace: str
    end_tag: bytes
    # Each prefix that only the envelope declares, as it is used and as it is declared.
    inherited: tuple[tuple[bytes, bytes], ...]


def slice_page(data: bytes) -> Sliced:
    """`data` is UTF-8 from the root's start tag on. The payloads are not checked."""
    opened = opening(data)
    space = _SPACE.match(data, opened[0]) if opened else None
    if space is None:
        return Sliced([], None)
    inside, at = space.span()
    outer = tuple(_DECLARATION.findall(data, 0, inside))
    roots: dict[bytes, _Root | None] = {}
    slices: list[Slice] = []
    whole = True
    while found := _RECORD.search(data, at):
        whole = whole and found.start() == at
        at = found.end()
        status, identifier, datestamp, specs, start_tag, name, attributes = found.groups()
        namespace, payload = "", b""
        if start_tag:
            end = data.find(b"</metadata>", at)
            if end < 0:
                return Sliced(slices, None)
            if start_tag not in roots:
                roots[start_tag] = _root(name, attributes, outer)
            root, close = roots[start_tag], _CLOSE.match(data, end)
            payload, at = data[found.start(5) : end].rstrip(), close.end() if close else end
            if not (root and close and payload.endswith(root.end_tag) and _self_contained(payload)):
                whole = False
                continue
            whole, namespace = whole and close[1] is not None, root.namespace
            if root.inherited and (needed := [text for used, text in root.inherited if used in payload]):
                payload = b"".join((b"<", name, *needed, payload[len(name) + 1 :]))
        try:
            header = (identifier.decode().strip(), datestamp.decode().strip(), _sets(specs), bool(status))
        except UnicodeDecodeError:
            whole = False
            continue
        slices.append(Slice(*header, namespace, payload))
    whole = whole and data.find(b"record", at) < 0
    return Sliced(slices, data[:inside] + data[at:] if whole and slices else None)


def payloads_as_written(data: bytes) -> dict[str, bytes]:
    """By identifier, for a well-formed page. An identifier that comes twice gets nothing."""
    found: dict[str, bytes] = {}
    for one in slice_page(data).slices:
        found[one.identifier] = b"" if one.identifier in found else one.payload
    return found


def _root(name: bytes, attributes: bytes, outer: tuple[tuple[bytes, bytes], ...]) -> _Root | None:
    own = dict(_DECLARATION.findall(attributes))
    inherited = {prefix: value for prefix, value in outer if prefix and prefix not in own}
    namespace = (inherited | own).get(name.rpartition(b":")[0], b"")[1:-1]
    if not namespace or b"&" in namespace or not namespace.isascii():
        return None
    declarations = tuple((key + b":", b" xmlns:%b=%b" % (key, value)) for key, value in inherited.items())
    return _Root(namespace.decode(), b"</%b>" % name, declarations)


def _self_contained(payload: bytes) -> bool:
    """Whether the end that was found is not quoted, or that of a record inside this one."""
    if b"<metadata" in payload:
        return False
    return b"!" not in payload or (
        payload.rfind(b"<![CDATA[") <= payload.rfind(b"]]>")
        and payload.rfind(b"<!--") <= payload.rfind(b"-->")
    )


def _sets(specs: bytes) -> tuple[str, ...]:
    return _few_sets(specs) if len(specs) < 1000 else _few_sets.__wrapped__(specs)


@lru_cache(maxsize=1024)
def _few_sets(specs: bytes) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, _SET_SPEC.findall(specs.decode())))))
