"""Compares lists with each other, allowing for a repository that changes during the run."""

from collections.abc import Callable

from oaigateway.client.response import Header
from oaigateway.validate.ledger import Evidence, listed
from oaigateway.validate.session import Listing, Session, as_xml

MAX_CONFIRMATIONS = 10


def about(listing: Listing, header: Header) -> Evidence:
    return Evidence(listing.evidence.request, as_xml(header), header.identifier)


def described(listing: Listing) -> str:
    selection = " ".join(
        f"{name}={value}" for name, value in listing.arguments.items() if name != "metadataPrefix"
    )
    return f"{listing.verb} with {selection}" if selection else f"the whole {listing.verb}"


def report_missing(
    session: Session, later: Listing, expected: list[Header], check_of: Callable[[Header], str]
) -> None:
    """Reports what the main list has and a later, complete list should have too."""
    missing = [header for header in expected if header.identifier not in later]
    message = f"It is in the whole ListRecords, but not in {described(later)}."
    confirmed = False
    for number, header in enumerate(missing):
        if number < MAX_CONFIRMATIONS:
            answer = session.get_record(header.identifier)
            if "idDoesNotExist" in answer.codes and not header.deleted:
                session.ledger.warn(
                    check_of(header), f"{message} It may have been removed meanwhile.", about(later, header)
                )
                continue
            response = answer.gives("GetRecord")
            if response and any(has_changed(session, header, now) for now in response.headers()):
                continue
            confirmed = True
        elif not confirmed:
            session.ledger.skip("Too many records changed during the run.", check_of(header))
            return
        session.ledger.fail(check_of(header), message, about(later, header))


def report_extra(session: Session, later: Listing, check: str) -> None:
    """Reports what a later list has and the complete main list lacks."""
    main = session.main
    if not main.complete:
        return
    # Transient deletions may be told only to those who ask for changes.
    optional_deletions = session.identity.deleted_record == "transient" and later.arguments != main.arguments
    message = f"It is in {described(later)}, but not in the whole ListRecords."
    for header in later.headers.values():
        if header.identifier in main or (header.deleted and optional_deletions):
            continue
        if not session.is_recent(header.datestamp, main.began):
            session.ledger.fail(check, message, about(main, header))
        elif len(header.datestamp) < len(main.began):
            session.ledger.warn(check, f"{message} It may have been added meanwhile.", about(main, header))


def has_changed(session: Session, earlier: Header, later: Header) -> bool:
    return earlier.datestamp != later.datestamp and session.is_recent(later.datestamp, session.main.began)


def is_gone(session: Session, header: Header) -> bool:
    """Whether the record, as it was listed, has since been changed or removed."""
    answer = session.get_record(header.identifier)
    if response := answer.gives("GetRecord"):
        return any(has_changed(session, header, now) for now in response.headers())
    return "idDoesNotExist" in answer.codes


def report_difference(session: Session, check: str, later: Header, verb: str, evidence: Evidence) -> None:
    """Compares a header with the one that the main list gave for the same record."""
    earlier = session.main.headers.get(later.identifier)
    if earlier is None or earlier == later or has_changed(session, earlier, later):
        return
    if earlier.datestamp != later.datestamp:
        message = f"Its datestamp is {earlier.datestamp} in ListRecords and {later.datestamp} in {verb}."
    elif earlier.deleted != later.deleted:
        message = f"It is deleted in {verb if later.deleted else 'ListRecords'} only."
    elif _deepest(earlier) != _deepest(later):
        first, second = (listed(one.sets) or "none" for one in (earlier, later))
        message = f"Its sets are {first} in ListRecords and {second} in {verb}."
    else:
        return
    # In a repository that counts in days, a change today leaves today's datestamp as it is.
    today = len(later.datestamp) < len(session.main.began) and session.is_recent(
        later.datestamp, session.main.began
    )
    session.ledger.add("warn" if today else "fail", check, message, evidence)


def _deepest(header: Header) -> set[str]:
    return {spec for spec in header.sets if not any(one.startswith(spec + ":") for one in header.sets)}


def spread(items: list[Header], count: int) -> list[Header]:
    """The first, the last, and some evenly between."""
    if len(items) <= count:
        return items
    return [items[round(step * (len(items) - 1) / (count - 1))] for step in range(count)]
