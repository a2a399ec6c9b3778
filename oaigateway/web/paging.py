"""Page numbers, and addresses that differ from the current one in an argument or two."""

from collections.abc import Sequence
from urllib.parse import quote, urlencode

from flask import request

MAX_PAGE = 1_000_000


def page_number() -> int:
    return min(max(request.args.get("page", 1, type=int), 1), MAX_PAGE)


def _address(pairs: Sequence[tuple[str, object]]) -> str:
    path = quote(request.root_path + request.path)
    return f"{path}?{urlencode(pairs)}" if pairs else path


def this_address() -> str:
    return _address(list(request.args.items(multi=True)))


def address_with(**changes: object) -> str:
    """This page's address with other arguments, back at page 1 unless told. None drops an argument."""
    pairs: list[tuple[str, object]] = [
        pair for pair in request.args.items(multi=True) if pair[0] not in (*changes, "page")
    ]
    for name, value in changes.items():
        values = value if isinstance(value, list) else [value]
        pairs += [(name, one) for one in values if one is not None]
    return _address(pairs)


def address_toggling(name: str, value: str, *dropping: str) -> str:
    chosen = request.args.getlist(name)
    toggled = [one for one in chosen if one != value] if value in chosen else [*chosen, value]
    return address_with(**{name: toggled}, **dict.fromkeys(dropping))


def page_window(page: int, total: int, size: int) -> list[int | None]:
    """The page numbers to offer; None stands for a gap."""
    last = max(1, -(-total // size))
    near = sorted(number for number in {1, last, *range(page - 2, page + 3)} if 1 <= number <= last)
    window: list[int | None] = []
    for before, number in zip((0, *near), near, strict=False):
        window += [number] if number == before + 1 else [None, number]
    return window


def local_address(address: str, otherwise: str) -> str:
    """Where to go next, if a visitor's suggestion stays on this site."""
    own = address.startswith(quote(request.root_path) + "/") and not address.startswith("//")
    return address if own and "\\" not in address and address.isprintable() else otherwise
