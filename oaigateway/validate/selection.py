"""Selective harvesting, by date and by set, judged against the main list."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from oaigateway.client.response import Header
from oaigateway.validate import datestamps
from oaigateway.validate.comparing import about, described, report_extra, report_missing
from oaigateway.validate.headers import is_member, is_spec
from oaigateway.validate.options import SHORT_PAGES
from oaigateway.validate.session import Limit, Listing, Session
from oaigateway.validate.walking import walk

SETS, FULL_SETS = 10, 1000
SET_LIST_PAGES = 50
_SET_CHECKS = ("spec-syntax", "unique", "declared", "selection", "members", "hierarchy", "ancestors")


def list_sets(session: Session) -> None:
    limit = Limit(session.options.max_pages if session.options.full else SET_LIST_PAGES)
    listing, ledger = walk(session, session.sets, limit, check="sets.list"), session.ledger
    if session.has_no_sets:
        ledger.otherwise_skip("The repository has no sets.", *(f"sets.{one}" for one in _SET_CHECKS))
        ledger.otherwise_skip("The repository has no sets.", "registry.sample")
        ledger.expect(not listing.page_seconds, "sets.list", "ListSets is empty.", listing.evidence)
    elif listing.complete:
        ledger.passed("sets.list", f"ListSets has {len(listing.headers):,} sets.")
        ledger.otherwise_skip("No record is in a set below another.", "sets.hierarchy", "sets.ancestors")
    else:
        ledger.skip("ListSets was not followed to its end.", "sets.declared")


def _select(session: Session, verb: str, check: str, limit: Limit, selection: dict[str, str]) -> Listing:
    listing = walk(
        session, Listing(verb, {"metadataPrefix": session.prefix, **selection}), limit, check=check
    )
    if listing.complete:
        session.ledger.looked("paging.skipped")
    report_extra(session, listing, "paging.skipped")
    return listing


def by_date(session: Session) -> None:
    form = session.granularity
    headers = [
        one
        for one in session.main.headers.values()
        if form and datestamps.granularity_of(one.datestamp) == form
    ]
    if not headers:
        if session.main.headers:
            checks = (
                "dates.inclusive",
                "dates.whole-day",
                "dates.bounds",
                "dates.complete",
                "paging.skipped",
            )
            session.ledger.skip("No datestamp is in the declared granularity.", *checks)
        return
    counts = Counter(one.datestamp for one in headers)
    # The rarest datestamp gives the shortest list. At midnight, a day read as its first second would pass.
    stamp = min(counts, key=lambda one: (one.endswith("T00:00:00Z"), counts[one]))
    stamps = sorted(counts)
    middle = sorted(one.datestamp for one in headers)[(len(headers) - 1) // 2]

    window = partial(_window, session, headers)
    window("ListRecords", "dates.inclusive", stamp, stamp)
    if form == datestamps.SECONDS:
        window("ListIdentifiers", "dates.whole-day", stamp[:10], stamp[:10])
    else:
        session.ledger.skip("The repository counts in days; see dates.inclusive.", "dates.whole-day")
    # Two halves that meet between two units: both bounds are probed, and every page break moves.
    window("ListIdentifiers", "dates.complete", None, datestamps.moved(middle, -1))
    window("ListIdentifiers", "dates.complete", middle, None)
    window("ListIdentifiers", "dates.complete", datestamps.moved(stamps[-1], 1), None)
    if len(stamps) > 2:
        window(
            "ListRecords", "dates.complete", datestamps.moved(stamps[0], 1), stamps[-1], Limit(SHORT_PAGES)
        )


def _window(
    session: Session,
    headers: list[Header],
    verb: str,
    check: str,
    from_: str | None,
    until: str | None,
    limit: Limit | None = None,
) -> None:
    bounds = {name: value for name, value in (("from", from_), ("until", until)) if value}
    listing = _select(session, verb, check, limit or session.comparison_limit, bounds)
    if listing.broken:
        session.ledger.skip(f"{described(listing)} broke off.", check, "dates.bounds")
        return
    session.ledger.looked("dates.bounds")
    for header in listing.headers.values():
        if datestamps.granularity_of(header.datestamp) and not datestamps.within(
            header.datestamp, from_, until
        ):
            message = f"Its datestamp is {header.datestamp}, yet it is in {described(listing)}."
            session.ledger.fail("dates.bounds", message, about(listing, header))

    expected = [one for one in headers if datestamps.within(one.datestamp, from_, until)]
    if listing.complete:
        report_missing(
            session,
            listing,
            expected,
            lambda one: "dates.inclusive" if one.datestamp in (from_, until) else check,
        )
    elif (
        not limit
        and expected
        and (check == "dates.complete" or not any(one.identifier in listing for one in expected))
    ):
        session.ledger.skip("The selection is longer than a sample; this needs --full.", check)


def by_set(session: Session) -> None:
    ledger, main = session.ledger, session.main
    members: dict[str, list[Header]] = {}
    for header in main.headers.values():
        for spec in {above for one in header.sets for above in _with_ancestors(one)}:
            members.setdefault(spec, []).append(header)
    specs = [spec for spec in session.sets.headers if is_spec(spec)]
    chosen = _telling_sets(specs, members, FULL_SETS if session.options.full else SETS)
    listings: dict[str, Listing] = {}
    for spec in chosen if main.headers else ():
        listings[spec] = listing = _select(
            session, "ListIdentifiers", "sets.members", session.comparison_limit, {"set": spec}
        )
        _judge_set(session, listing, members.get(spec, []))
    if not listings:
        return
    # The token of ListRecords may forget the set where that of ListIdentifiers does not.
    largest = max(chosen, key=lambda spec: len(members.get(spec, ())) % len(main.headers))
    listing = _select(session, "ListRecords", "sets.members", Limit(3), {"set": largest})
    _judge_set(session, listing, members.get(largest, []))

    ledger.passed("sets.selection", f"{len(chosen):,} of {len(specs):,} sets were harvested.")
    if not all(one.complete for one in listings.values()):
        ledger.skip("Not every set was followed to its end.", "sets.members")
    elif len(chosen) < len(specs):
        ledger.skip(f"Only {len(chosen):,} of {len(specs):,} sets were harvested.", "sets.members")
    _registry_sample(session, specs, listings)


def _with_ancestors(spec: str) -> Iterator[str]:
    parts = spec.split(":", 20)
    return (":".join(parts[:depth]) for depth in range(1, len(parts) + 1))


def _telling_sets(specs: list[str], members: dict[str, list[Header]], count: int) -> list[str]:
    """The first set, parents, sets whose name begins another's, and then those with known members."""
    ordered = sorted(specs)
    begins_another = {first for first, second in pairwise(ordered) if second.startswith(first)}
    ranked = sorted(specs[1:], key=lambda spec: (spec not in members, spec not in begins_another))
    return [*specs[:1], *ranked][:count]


def _judge_set(session: Session, listing: Listing, expected: list[Header]) -> None:
    ledger, spec = session.ledger, listing.arguments["set"]
    for header in listing.headers.values():
        if not is_member(header, spec):
            message = f"It comes with set={spec}, but its header does not put it in that set."
            ledger.add(
                "warn" if header.deleted else "fail", "sets.selection", message, about(listing, header)
            )
        elif spec not in header.sets:
            ledger.looked("sets.hierarchy")
    if listing.complete:
        report_missing(
            session, listing, expected, lambda one: "sets.members" if spec in one.sets else "sets.hierarchy"
        )


def _registry_sample(session: Session, specs: list[str], listings: dict[str, Listing]) -> None:
    check = "registry.sample"
    for spec in specs:
        if spec not in listings or listings[spec].broken:
            session.ledger.skip("The first sets are empty, and the next was not harvested.", check)
            return
        if page := listings[spec].first_page:
            message = f"The first page of the set {spec} has only deleted records."
            session.ledger.prefer(
                any(not one.deleted for one in page), check, message, listings[spec].evidence
            )
            return
    session.ledger.warn(check, "All sets are empty.", session.sets.evidence)
