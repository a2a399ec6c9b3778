"""`python -m tests.fuzz TARGET SECONDS`: coverage-guided fuzzing of our own parsers. Needs atheris."""

import io
import sys
import tempfile
from contextlib import suppress
from pathlib import Path


def targets(folder):
    """By name: a function that fails on a fault, and inputs to start from."""
    from lxml import etree

    from crosswalks.errors import Error
    from crosswalks.model import Item
    from crosswalks.name_lists import split_names
    from crosswalks.names import parse_name
    from crosswalks.registry import Context, ReadOptions, get_format, read_original
    from oaigateway import search
    from oaigateway.client.hasty import parse_hastily
    from oaigateway.client.response import parse_response
    from oaigateway.gateway import Gateway
    from oaigateway.provider.request import parse_query
    from oaigateway.settings import settings_from
    from tests.support.oai import Endpoint
    from tests.support.partner import Work, dublin_core, list_records
    from tests.support.records import item, put

    gateway = Gateway(settings_from({"repository": {"page_size": 1}}, folder / "oaigateway.toml"))
    sample = item("1", title="Čačak & Ниш", creator="Alfa, Ana", issued="1993", isbn="9780306406157")
    put(gateway, sample, item("2"))
    oai = Endpoint(gateway)

    def served(items):
        for one in items:
            if isinstance(one, Item) and not one.deleted and not (one.original and one.original.foreign):
                with suppress(Error):
                    record = one.record or read_original(one.original)
                    for name in ("oai_dc", "marc21", "oai_cerif_openaire"):
                        if record.kind in get_format(name).kinds:
                            etree.fromstring(get_format(name).write(record, Context("Publications/1")))

    def repair(data):
        for parse in (parse_response, parse_hastily):
            with suppress(Error):
                served(parse(data).items())

    def scanning(name):
        def scan(data):
            with suppress(Error):
                served(get_format(name).scan(io.BytesIO(data), ReadOptions()))

        return scan

    def tokens(data):
        etree.fromstring(oai.respond(parse_query(data)))

    def queries(data):
        with suppress(Error):
            search.search(gateway, search.Query(text=data.decode(errors="replace")))

    def names(data):
        text = data.decode(errors="replace")
        at = 0
        for name in split_names(text):
            at = text.index(name, at)  # as written, and in order
            parse_name(name)

    def written(*formats):
        return [get_format(name).write(sample.record, Context("1")) * 2 for name in formats]

    pages = [list_records("a", Work("b", dublin_core(text)), token="t") for text in ("R&D <i>", "&nbsp;\x0b")]
    token = f"verb=ListRecords&resumptionToken={next(oai.pages()).token}"
    return {
        "repair": (repair, pages),
        "iso2709": (scanning("iso2709"), written("iso2709", "unimarc")),
        "ris": (scanning("ris"), written("ris")),
        "bibtex": (scanning("bibtex"), written("bibtex")),
        "tokens": (
            tokens,
            [token.encode(), b"verb=ListRecords&metadataPrefix=oai_dc&from=2024-05-01&set=a:b"],
        ),
        "queries": (queries, [b'title:"cacak nis" AND (author:alfa* OR NOT year:1990-1995)']),
        "names": (names, ["A. Alfa, B. van Beta Jr., and Гама, Г. (1901-1980); Office of Roads".encode()]),
    }


def main(name, seconds):
    import atheris

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        with atheris.instrument_imports(include=["crosswalks", "oaigateway"]):
            target, seeds = targets(folder)[name]
        (corpus := folder / "corpus").mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        limits = [f"-max_total_time={int(seconds)}", "-timeout=10", "-max_len=4096", "-print_final_stats=1"]
        atheris.Setup([sys.argv[0], str(corpus), *limits], target)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
