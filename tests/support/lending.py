"""Invented books and readers."""

from crosswalks.model import Copy, Item, Record, Value
from oaigateway.lending import desk, readers


def book(local_id, title, *numbers, **terms):
    values = [Value("title", title), *(Value(term, text) for term, text in terms.items())]
    return Item(
        id=local_id, record=Record("publication", values, tuple(Copy(one, "821 A") for one in numbers))
    )


def enrol(gateway, name="Alfa, Ana", **details):
    return readers.add(gateway, {"name": name, **details})


def lend(gateway, number, reader, due=None, **where):
    return desk.check_out(gateway, desk.Wanted(number, **where), reader.key, due).loan


def give_back(gateway, number, **where):
    return desk.take_back(gateway, desk.open_loan(gateway, desk.Wanted(number, **where)).id).loan


def is_out(gateway, number, **where):
    return [loan is not None for _, loan in desk.look_up(gateway, desk.Wanted(number, **where))]
