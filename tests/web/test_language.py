import re
from functools import cache
from pathlib import Path

import pytest
from babel.messages import extract, pofile

import oaigateway
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES
from tests.support.records import item, put
from tests.support.site import client_for, main_text

ROOT = Path(oaigateway.__file__).parent
CATALOGUES = sorted(ROOT.rglob("sr.po"))
KEYWORDS = {"_": None, "N_": None, "ngettext": (1, 2)}


@cache
def marked_messages():
    found = {concept.label: "vocabularies" for vocabulary in (TYPES, ACCESS_RIGHTS) for concept in vocabulary}
    for pattern, method in (("*.py", "python"), ("*.html", "jinja2.ext:babel_extract")):
        for path in sorted(ROOT.rglob(pattern)):
            if re.search(r"\b(N?_|ngettext)\(", path.read_text("utf-8")):
                for _, message, *_ in extract.extract_from_file(
                    method, path, KEYWORDS, options={"silent": "no"}
                ):
                    found[message] = path.name
    return found


@cache
def catalogue(path):
    with path.open("rb") as file:
        return [message for message in pofile.read_po(file, abort_invalid=True) if message.id]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_every_message_has_its_serbian_translation():
    translated = {
        one.id for path in CATALOGUES for one in catalogue(path) if all(forms(one.string)) and not one.fuzzy
    }
    assert len(marked_messages()) > 400
    assert {message: file for message, file in marked_messages().items() if message not in translated} == {}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.parents[1].name)
def test_translations_keep_their_placeholders_and_have_three_plurals(path):
    for message in catalogue(path):
        wanted = set(re.findall(r"%\(\w+\)\w", forms(message.id)[-1]))
        assert len(forms(message.string)) == (3 if message.pluralizable else 1), message.id
        for text in forms(message.string):
            assert set(re.findall(r"%\(\w+\)\w", text)) == wanted, message.id


@pytest.mark.parametrize(("count", "text"), [(1, "1 rezultat"), (3, "3 rezultata"), (21, "21 rezultat ")])
def test_serbian_plurals(app, site, count, text):
    put(site, *(item(str(number)) for number in range(count)))
    assert text in main_text(client_for(app).get("/search", headers={"Accept-Language": "sr-RS, en;q=0.5"}))


def test_the_choice_outranks_the_browser_which_outranks_the_settings(make_app):
    client = client_for(make_app(web={"language": "sr"}))
    assert client.page("/", headers={"Accept-Language": "de"}).get("lang") == "sr-Latn"
    assert client.page("/", headers={"Accept-Language": "en-US"}).get("lang") == "en"
    assert client.get("/language/sr?next=/search").location == "/search"
    assert client.page("/", headers={"Accept-Language": "en-US"}).get("lang") == "sr-Latn"
