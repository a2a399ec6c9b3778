"""Harvests the main list again with the clients that aggregators use, if they are installed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from oaigateway.client import http
from oaigateway.client.retrying import turn_at
from oaigateway.validate.comparing import MAX_CONFIRMATIONS, is_gone
from oaigateway.validate.ledger import listed, shortened
from oaigateway.validate.probe import BUSY
from oaigateway.validate.session import Session

SAMPLE_PAGES = 3


class _EnoughError(Exception):
    """The client has asked for all the pages that it may."""


class _OursError(Exception):
    """Carries an end of the run, such as a cancellation, through the client, which is not to blame."""


@contextmanager
def _ours() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise _OursError from error


class _BusyError(Exception):
    def __init__(self, answer: Any) -> None:
        self.reply = http.Reply(url="", status=answer.status_code, headers=answer.headers, body=b"")


class _Leash:
    """Makes another client keep our limits and our manners, leaving its requests and its parsing alone."""

    def __init__(self, session: Session, pages: int) -> None:
        self._session = session
        self._pages = pages

    @staticmethod
    def on_response(answer: Any, **_: Any) -> None:
        if answer.status_code in BUSY:
            raise _BusyError(answer)

    def around(self, request: Callable[..., Any]) -> Callable[..., Any]:
        probe, evidence = self._session.probe, self._session.main.evidence

        def held(*arguments: Any, **options: Any) -> Any:
            if not self._pages:
                raise _EnoughError
            self._pages -= 1
            tries = 0
            while True:
                tries += 1
                with _ours():
                    probe.before_request(evidence)
                try:
                    with turn_at(probe.url):
                        return request(*arguments, **options)
                except _BusyError as busy:
                    with _ours():
                        again = probe.wait_out(busy.reply, tries, evidence)
                    if not again:
                        raise RuntimeError(f"HTTP {busy.reply.status}") from None

        return held


def _sickle(session: Session, leash: _Leash) -> Iterator[str]:
    from sickle import Sickle

    client = Sickle(session.probe.url, timeout=session.options.timeout, hooks={"response": leash.on_response})
    client.harvest = leash.around(client.harvest)
    for record in client.ListRecords(metadataPrefix=session.prefix):
        yield record.header.identifier


def _scythe(session: Session, leash: _Leash) -> Iterator[str]:
    from oaipmh_scythe import Scythe

    client: Any = Scythe(session.probe.url)
    with client:
        client.client.timeout = session.options.timeout
        client.client.event_hooks["response"].append(leash.on_response)
        client.harvest = leash.around(client.harvest)
        for record in client.list_records(metadata_prefix=session.prefix):
            yield record.header.identifier


_CLIENTS = (
    ("interop.sickle", "Sickle", "sickle", _sickle),
    ("interop.scythe", "oaipmh-scythe", "oaipmh_scythe", _scythe),
)


def check(session: Session) -> None:
    ledger, main = session.ledger, session.main
    for check, name, module, harvest in _CLIENTS:
        if not session.options.interop:
            ledger.skip("Switched off with --no-interop.", check)
        elif find_spec(module) is None:
            ledger.skip(f"{name} is not installed; it comes with oaigateway[interop].", check)
        elif main.broken:
            ledger.skip("Our own harvest broke off, so there is nothing to compare with.", check)
        elif main.headers:
            # Spare pages, for records that have been added since.
            pages = len(main.page_seconds) * 11 // 10 + 2 if main.complete else SAMPLE_PAGES
            _compare(session, check, name, harvest(session, _Leash(session, pages)))


def _compare(session: Session, check: str, name: str, identifiers: Iterator[str]) -> None:
    main, got, ending = session.main, set(), ""
    try:
        for identifier in identifiers:
            got.add((identifier or "").strip())
    except _EnoughError:
        ending = "limit"
    except _OursError as ours:
        raise ours.__cause__ or ours from None
    except Exception as error:
        said = str(error).replace(session.probe.url, session.probe.public_url)
        ending = f"{type(error).__name__}: {shortened(said, 200)}"

    # A client that was stopped at the limit owes us only the first page.
    expected = main.first_page if ending == "limit" and not main.complete else list(main.headers.values())
    missing = [header for header in expected if header.identifier not in got]
    if len(missing) <= MAX_CONFIRMATIONS:
        missing = [header for header in missing if not is_gone(session, header)]
    evidence = main.evidence.at(
        f"Missing: {listed(one.identifier for one in missing)}" if missing else ending
    )
    count = f"{len(expected) - len(missing):,} of {len(expected):,} records"
    if ending not in ("", "limit"):
        session.ledger.fail(check, f"{name} stopped with an error after {count}. {ending}", evidence)
    elif missing:
        session.ledger.fail(check, f"{name} reported no error, but got only {count}.", evidence)
    else:
        session.ledger.passed(check, f"{name} got {len(got):,} records{' of a sample' if ending else ''}.")
