"""An invented faculty, and filling in the research forms as a browser without script does."""

from lxml import html

from crosswalks.model import Link, Value
from oaigateway.store import records
from oaigateway.store.stored import record_key
from tests.support.records import item, put

ISSN = "1234-5679"
ORCID = "0000-0002-1825-0097"


def key(local_id):
    return record_key("local", local_id)


def link(term, kind, local_id, text="", **more):
    return Value(term, text, link=Link(kind, local_id), **more)


ANA = link("creator", "person", "ana", "Alfa, Ana")
BORIS = link("creator", "person", "boris", "Beta, Boris")
JOURNAL = link("host_title", "publication", "journal", "Journal of Thin Films")


def article(local_id, year="2024", authors=(ANA,), **terms):
    terms = {"title": f"Work {local_id}", "type": "journalArticle", "host_title": JOURNAL, **terms}
    return item(local_id, creator=list(authors), issued=year, **terms)


def faculty(gateway):
    put(
        gateway,
        item("faculty", kind="org_unit", name="Faculty of Samples", acronym="FS"),
        item(
            "physics",
            kind="org_unit",
            name="Department of Physics",
            part_of=link("part_of", "org_unit", "faculty"),
        ),
        item(
            "ana",
            kind="person",
            name="Alfa, Ana",
            name_variant="Алфа Омега, Ана",
            orcid=ORCID,
            affiliation=link("affiliation", "org_unit", "physics", "Department of Physics"),
        ),
        item(
            "boris",
            kind="person",
            name="Beta, Boris",
            affiliation=link("affiliation", "org_unit", "faculty", "Faculty of Samples", start="2024-03-01"),
        ),
        item("journal", title="Journal of Thin Films", type="journal", issn=ISSN),
        item("meeting", kind="event", name="Symposium on Thin Films", place="Novi Sad", start_date="2024"),
    )


def typed(gateway):
    """The records that came from the forms, by title or name."""
    found = [one for batch in records.walk(gateway.store, source="research") for one in batch]
    return {one.record.text("title", "name"): one for one in found}


class Filling:
    """`Filling(client, address).set(title="A", creator_1="B").press("save")`."""

    def __init__(self, client, address):
        self.client, self.address = client, address
        self._show(client.get(address))
        assert self.status == 200

    def _show(self, response):
        self.status = response.status_code
        if self.status != 303:
            self.page = html.fromstring(response.text)
            forms = self.page.xpath("//form[@id='entry']")
            self.data = dict(forms[0].form_values()) if forms else {}
        return self

    def set(self, controls=(), **texts):
        for name, text in texts.items():
            field, _, number = name.rpartition("_") if name[-1].isdigit() else (name, "", "0")
            self.data[f"{field}-{number}-text"] = text
        self.data.update(controls)
        return self

    def press(self, action):
        assert self.page.xpath("//button[@value=$action]", action=action), f"no button {action}"
        return self._show(self.client.post(self.address, data=self.data | {"action": action}, csrf=False))

    def choose(self, field, text, row=0, controls=()):
        """Type into a list's row, find, and take the first that is offered."""
        if f"{field}-{row}-text" not in self.data:
            self.press(f"add:{field}")
        self.set({f"{field}-{row}-text": text, **dict(controls)}).press(f"find:{field}:{row}")
        return self.press(self.page.xpath(f"//*[@id='{field}-{row}-found']//button/@value")[0])

    def offered(self, id):
        return [one.text_content() for one in self.page.xpath("//*[@id=$id]//a", id=id)]

    @property
    def errors(self):
        return {one.get("id").removesuffix("-error"): one.text for one in self.page.find_class("error")}

    @property
    def problem(self):
        return "".join(self.page.xpath("//*[@role='alert']/text()"))

    def save(self):
        self.press("save")
        assert self.status == 303, (self.problem, self.errors)
