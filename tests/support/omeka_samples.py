"""Invented works and researchers for the Omeka S stand-in, with the habits of a real faculty's data."""

from dataclasses import dataclass

ANA, MARKO, JELENA, PETAR = 11, 12, 13, 14
VERIFIED = 90
ORCIDS = {ANA: "0000-0002-1825-0097", MARKO: "0009-0001-2345-6786"}


@dataclass(frozen=True)
class Link:
    """To a researcher, who is an item set."""

    id: int


@dataclass
class Work:
    id: int
    properties: dict
    resource_class: str | None = None
    sets: tuple = ()
    created: str = "2024-01-10T08:00:00"
    modified: str | None = None
    files: tuple = ()

    @property
    def datestamp(self):
        return self.modified or self.created

    def values(self, name):
        found = self.properties.get(name, [])
        return found if isinstance(found, list) else [found]


@dataclass
class ItemSet:
    title: str
    orcid: str | None = None


def sample_item_sets():
    return {
        ANA: ItemSet("Ана Перић ", ORCIDS[ANA]),
        MARKO: ItemSet("Марко Љубичић", ORCIDS[MARKO]),
        JELENA: ItemSet("Јелена Њежић"),
        PETAR: ItemSet("Петар Џамић", "0000-0002-1825-0098"),  # the check digit is wrong
        VERIFIED: ItemSet("Верификовани радови"),
    }


def sample_works():
    return [
        # The whole author list, and then a link for only some of the authors.
        Work(
            101,
            {
                "dcterms:title": "Groundwater of an invented valley",
                "dcterms:creator": ["Ana Perić, John Example, Marko Ljubičić", Link(MARKO), Link(ANA)],
                "dcterms:subject": "groundwater, karst, Groundwater",
                "dcterms:spatial": "Serbia, Homolje",
                "dcterms:issued": "2021",
                "dcterms:type": " Рад у часопису",
                "rgf:typeVersion": "објављена верзија",
                "dcterms:format": ".pdf",
                "dcterms:identifier": "{root}/api/items/101",
                "dcterms:source": "Invented Geology",
                "dcterms:language": "енглески",
                "dcterms:accessRights": "Отворени приступ",
                "bibo:doi": "10.5555/invented.101",
                "bibo:volume": "12",
                "bibo:issue": "3",
                "rgf:identifierCategory": "M20",
            },
            "bibo:Article",
            (ANA, MARKO, VERIFIED),
            modified="2024-02-29T15:30:00",
            files=("101.pdf",),
        ),
        # A Cyrillic title on the same page, and page numbers with no DOI.
        Work(
            102,
            {
                "dcterms:title": ("Клизишта измишљеног краја", "sr"),
                "dcterms:creator": ["Ана Перић, Јелена Њежић", Link(ANA), Link(JELENA)],
                "dcterms:issued": "15.05.2022.",
                "dcterms:type": "Саопштење са скупа штампано у извод",
                "rgf:typeVersion": "Рецензирана верзија",
                "dcterms:source": "Зборник измишљеног скупа",
                "dcterms:language": "српски",
                "dcterms:accessRights": "Затворни приступ",
                "bibo:pageStart": "45",
                "bibo:pageEnd": "52",
            },
            "bibo:Article",
            (ANA, JELENA, VERIFIED),
            modified="2024-03-01T00:00:00",
        ),
        # One author with a comma, a title that is also a type's label, and two advisors in one value.
        Work(
            103,
            {
                "dcterms:title": "Књига",
                "dcterms:creator": "Petrović Jovanović, Ana Marija",
                "rgf:contributorAdvisor": "Milan Ilić, Vesna Savić",
                "dcterms:issued": "2019",
                "dcterms:type": "Докторска дисертација",
                "dcterms:accessRights": "Приступ са лозинком",
            },
            "bibo:Thesis",
            files=("103.pdf",),
        ),
        # Several creators and no combined list; a forbidden character; a letter above U+FFFF.
        Work(
            104,
            {
                "dcterms:title": "Salt\x0b& sand \U0001d6fc",
                "dcterms:creator": ["Example, Jane", Link(PETAR), Link(404)],
                "dcterms:issued": "2023-06",
                "dcterms:type": "Семинарски рад",
                "dcterms:extent": "0",
            },
            sets=(PETAR,),
            created="2024-04-02T09:00:00",
        ),
        # One author, given twice; the class is the only type.
        Work(
            105,
            {
                "dcterms:title": "An invented textbook",
                "dcterms:creator": ["Perić, A.", Link(ANA)],
                "dcterms:issued": "2020",
                "dcterms:accessRights": "Одложени приступ",
            },
            "bibo:Book",
            (ANA,),
            created="2024-05-06T10:00:00",
        ),
    ]
