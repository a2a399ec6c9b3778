"""Collects what the checks see. A check passes only if it looked at something and left nothing out."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from lxml import etree
from lxml.etree import _Element

from crosswalks.xml import ILLEGAL
from oaigateway.validate.catalogue import catalogue, checks_of
from oaigateway.validate.report import Check, Finding, Status

MAX_FINDINGS = 10
MAX_EXCERPT = 400
MAX_MESSAGE = 600


class Evidence(NamedTuple):
    """Where something was seen. An element becomes text only if the finding is kept."""

    request: str
    excerpt: _Element | str
    identifier: str = ""

    def at(self, excerpt: _Element | str | None) -> Evidence:
        return self if excerpt is None else self._replace(excerpt=excerpt)


def shortened(text: str, limit: int) -> str:
    """One line that is safe in XML and on a terminal."""
    text = ILLEGAL.sub(lambda match: ascii(match[0])[1:-1], text[: limit * 20])
    text = re.sub(r"[\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], " ".join(text.split()))
    return text if len(text) <= limit else text[: limit - 1] + "…"


def quoted(text: str | None) -> str:
    return f'"{shortened(text or "", 100)}"'


def listed(texts: Iterable[str], limit: int = 5) -> str:
    first = list(islice(texts, limit + 1))
    return ", ".join(first[:limit]) + (" and more" if len(first) > limit else "")


def excerpt_of(source: _Element | str, *, locations: bool = False) -> str:
    """Without namespace declarations and schema locations, which would crowd out the rest."""
    if not isinstance(source, str):
        noise = r' xmlns(:[\w.-]+)?="[^"]*"' + ("" if locations else r'| xsi:schemaLocation="[^"]*"')
        source = re.sub(noise, "", etree.tostring(source, encoding=str, with_tail=False))
    return shortened(source, MAX_EXCERPT)


@dataclass
class _Entry:
    looked: bool = False
    note: str = ""
    reason: str = ""
    left_out: dict[str, None] = field(default_factory=dict)
    count: int = 0
    kept: dict[Status, dict[tuple[str, str], Finding]] = field(
        default_factory=lambda: {"fail": {}, "warn": {}}
    )


class Ledger:
    def __init__(self, profile: str, secrets: Iterable[str] = ()) -> None:
        self._secrets = [one for one in secrets if len(one) > 3]
        self._entries = {check: _Entry() for check in checks_of(profile)}

    def looked(self, *checks: str) -> None:
        """These checks had something to judge: they pass unless something is found."""
        for check in checks:
            self._entries[check].looked = True

    def passed(self, check: str, note: str) -> None:
        self.looked(check)
        self.note(check, note)

    def note(self, check: str, note: str) -> None:
        """The message to show if the check passes."""
        self._entries[check].note = note

    def skip(self, reason: str, *checks: str) -> None:
        """These checks left something out, and so cannot pass."""
        for check in checks:
            if len(self._entries[check].left_out) < MAX_FINDINGS:
                self._entries[check].left_out[reason] = None

    def otherwise_skip(self, reason: str, *checks: str) -> None:
        """The reason to show if these checks never get anything to judge."""
        for check in checks:
            self._entries[check].reason = reason

    def fail(self, check: str, message: str, evidence: Evidence) -> None:
        self.add("fail", check, message, evidence)

    def warn(self, check: str, message: str, evidence: Evidence) -> None:
        self.add("warn", check, message, evidence)

    def expect(self, holds: object, check: str, message: str, evidence: Evidence) -> bool:
        self.looked(check)
        if not holds:
            self.fail(check, message, evidence)
        return bool(holds)

    def prefer(self, holds: object, check: str, message: str, evidence: Evidence) -> None:
        self.looked(check)
        if not holds:
            self.warn(check, message, evidence)

    def add(self, status: Status, check: str, message: str, evidence: Evidence) -> None:
        entry = self._entries[check]
        kept, key = entry.kept[status], (message, evidence.identifier)
        if key in kept:
            return
        entry.count += 1
        if len(kept) < MAX_FINDINGS:
            kept[key] = Finding(
                status=status,
                message=self._masked(shortened(message, MAX_MESSAGE)),
                request=evidence.request,
                excerpt=self._masked(
                    excerpt_of(evidence.excerpt, locations=check.endswith("schema-location"))
                )
                or "(nothing)",
                identifier=shortened(evidence.identifier, MAX_MESSAGE),
            )

    def _masked(self, text: str) -> str:
        """Servers repeat the address, with any key that was in it."""
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def has_failed(self, check: str) -> bool:
        return bool(self._entries[check].kept["fail"])

    def checks(self, unreached: str) -> list[Check]:
        return [_concluded(check, entry, unreached) for check, entry in self._entries.items()]


def _concluded(name: str, entry: _Entry, unreached: str) -> Check:
    known = catalogue().checks[name]
    check = Check(id=name, status="pass", message="", title=known.title, rule=known.rule, fix=known.fix)
    check.findings = [*entry.kept["fail"].values(), *entry.kept["warn"].values()][:MAX_FINDINGS]
    if check.findings:
        first = check.findings[0]
        check.status, check.count = first.status, entry.count
        check.request, check.excerpt = first.request, first.excerpt
        check.message = f"{first.identifier}: {first.message}" if first.identifier else first.message
        if entry.count > 1:
            check.message += f" ({entry.count:,} findings in all.)"
    elif entry.left_out:
        check.status, check.message = "skipped", shortened(" ".join(entry.left_out), MAX_MESSAGE)
    elif not entry.looked:
        check.status, check.message = "skipped", entry.reason or unreached
    else:
        check.message = entry.note or f"{known.title}."
    return check
