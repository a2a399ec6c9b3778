"""One validation, step by step."""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from oaigateway.client import urls
from oaigateway.client.response import looks_like_response
from oaigateway.errors import Error, UsageError
from oaigateway.validate import (
    datestamps,
    formats,
    gaps,
    harvesting,
    identify,
    interop,
    selection,
    variations,
    wrong_requests,
)
from oaigateway.validate.catalogue import PROFILES, checks_of, group_of
from oaigateway.validate.ledger import Evidence, Ledger, shortened
from oaigateway.validate.options import Options
from oaigateway.validate.probe import Answer, Halt, Probe
from oaigateway.validate.profiles import BY_NAME
from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.quality import Survey
from oaigateway.validate.report import Harvest, Report
from oaigateway.validate.schema_sources import source_for
from oaigateway.validate.schemas import Schemas
from oaigateway.validate.session import Session

# Steps done, steps in all, and what is being done. It may raise to cancel the run.
Progress = Callable[[int, int, str], None]


class NoEndpointError(Error):
    """The address is dead, or is not OAI-PMH. `report` has that as its one failure."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message)
        self.report = report


def validate(url: str, *, progress: Progress | None = None, **options: Any) -> Report:
    """Judges the endpoint at `url`. The options are the fields of `Options`."""
    run = _Run(url, Options(**options), progress or (lambda done, total, message: None))
    try:
        return run.report()
    finally:
        run.session.probe.close()


class _Run:
    def __init__(self, url: str, options: Options, progress: Progress) -> None:
        if options.profile not in PROFILES:
            raise UsageError(
                f"There is no profile '{options.profile}'. The profiles are: {', '.join(PROFILES)}."
            )
        if options.base_url:
            urls.split(options.base_url)
        ledger = Ledger(options.profile, urls.secrets_in(url))
        schemas = Schemas(source_for(options.schemas), ledger)
        self.session = Session(options, ledger, Probe(url, options, ledger, schemas), schemas)
        self._progress = progress
        self._survey = Survey(ledger)
        self._fingerprints = harvesting.Fingerprints()
        self._profile = Profile(self.session)
        self._started, self._clock = datestamps.now(), time.monotonic()

    def report(self) -> Report:
        session, ledger = self.session, self.session.ledger
        steps: list[tuple[str, Callable[[], object]]] = [
            ("Identify", self._identify),
            ("Formats", lambda: formats.check_list(session)),
            ("Sets", lambda: selection.list_sets(session)),
            ("Harvesting", self._harvest),
            ("Tokens", lambda: harvesting.replay(session)),
            ("Wrong requests", lambda: wrong_requests.check(session)),
            ("ListIdentifiers", lambda: harvesting.compare_identifiers(session)),
            ("GetRecord", lambda: harvesting.compare_records(session, self._fingerprints)),
            ("Gaps in the numbering", lambda: gaps.check(session)),
            ("Formats of one item", lambda: formats.check_item(session)),
            ("Selection by date", lambda: selection.by_date(session)),
            ("Selection by set", lambda: selection.by_set(session)),
            ("POST, encodings and compression", lambda: variations.check(session)),
            ("Other formats", lambda: formats.check_others(session)),
            (PROFILES[session.options.profile], lambda: self._profile.finish()),
            ("Other harvesters", lambda: interop.check(session)),
        ]
        for done, (name, step) in enumerate(steps):
            session.probe.on_request = partial(self._tell, done, len(steps), name)
            try:
                step()
            except Halt as halt:
                if session.identify is None:
                    raise self._no_endpoint(str(halt), halt.evidence) from None
                return self._halted(halt, name)
        self._progress(len(steps), len(steps), "Done")
        ledger.passed("run.complete", f"The validation made {session.probe.requests:,} requests.")
        ledger.otherwise_skip("The server never asked us to wait.", "http.retry-after")
        empty = session.main.complete and not session.main.headers
        return self._concluded(
            "The repository has no records." if empty else "Nothing was seen to which it applies."
        )

    def _tell(self, done: int, total: int, name: str) -> None:
        count = len(self.session.main.headers)
        self._progress(done, total, f"{name}: {count:,} records" if name == "Harvesting" and count else name)

    def _identify(self) -> None:
        probe = self.session.probe
        answer = probe.ask({"verb": "Identify"})
        # A server whose Identify alone is broken still deserves a report.
        if not _is_oai(answer) and not (answer.reply and probe.ask({"verb": "ListMetadataFormats"}).response):
            raise self._no_endpoint(_why_not(answer), answer.evidence)
        self.session.ledger.looked("run.endpoint")
        identify.check(self.session, answer)

    def _harvest(self) -> None:
        session = self.session
        self._profile = BY_NAME[session.options.profile](session)
        chosen = session.options.prefix
        if chosen and session.formats and chosen not in session.formats:
            raise UsageError(
                f"The repository has no format '{chosen}'. It has: {', '.join(session.formats)}."
            )
        offered = [prefix for prefix in self._profile.prefixes() if prefix in session.formats]
        session.prefix = chosen or next(iter([*offered, *session.formats]), "oai_dc")
        harvesting.harvest(session, self._fingerprints.offer, self._survey.take, self._profile.take)

    def _halted(self, halt: Halt, step: str) -> Report:
        reason = "The run stopped before this could be completed."
        ledger = self.session.ledger
        ledger.fail("run.complete", f"The run stopped at '{step}'. {halt}", halt.evidence)
        settled = ("run", "identify")
        ledger.skip(
            reason, *(one for one in checks_of(self.session.options.profile) if group_of(one) not in settled)
        )
        return self._concluded(reason)

    def _no_endpoint(self, cause: str, evidence: Evidence) -> NoEndpointError:
        session = self.session
        cause = re.sub(r"^(The|An?) ", lambda match: match[0].lower(), cause)
        message = shortened(f"{session.probe.public_url} cannot be validated: {cause}", 600)
        session.ledger = Ledger(session.options.profile)
        session.ledger.fail("run.endpoint", message, evidence)
        return NoEndpointError(message, self._concluded("There is no endpoint to check."))

    def _concluded(self, unreached: str) -> Report:
        session, main = self.session, self.session.main
        live = len(main.live())
        return Report(
            url=session.probe.public_url,
            profile=session.options.profile,
            full=session.options.full,
            started=self._started,
            repository=shortened(session.identity.name, 200),
            seconds=round(time.monotonic() - self._clock, 2),
            requests=session.probe.requests,
            harvest=Harvest(
                prefix=shortened(session.prefix, 100),
                records=live,
                deleted=len(main.headers) - live,
                unreadable=len(main.unreadable),
                announced=main.announced,
                complete=main.complete,
                page_seconds=main.page_seconds,
            ),
            quality=self._survey.result(),
            repairs=dict(session.probe.repairs.most_common()),
            checks=session.ledger.checks(unreached),
        )


def _is_oai(answer: Answer) -> bool:
    return answer.response is not None or (
        answer.reply is not None and looks_like_response(answer.reply.body)
    )


def _why_not(answer: Answer) -> str:
    reply = answer.reply
    if reply is None:
        return answer.trouble
    if b"/OAI/2.0/static-repository" in reply.body[:4096]:
        return "it is a static repository file, which needs a gateway to answer OAI-PMH requests."
    if b"openarchives.org/OAI/1." in reply.body[:4096]:
        return "it speaks OAI-PMH 1, which version 2.0 replaced in 2002."
    if reply.status in (401, 403):
        return f"the server refuses access (HTTP {reply.status}), as it would to an aggregator."
    return (
        f"it does not answer as an OAI-PMH repository ({reply.describe()}), so check that it is the base URL."
    )
