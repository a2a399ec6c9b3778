import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import name_samples
from crosswalks.model import Name
from crosswalks.name_lists import MAX_TEXT, examine, split_names
from crosswalks.names import parse_name
from crosswalks.text import words


@pytest.mark.parametrize(
    "name",
    [
        "Alfa Beta, Gama D.",
        "Alfa Beta, Gama Delta",
        "García Márquez, Gabriel José",
        "Petrović Jovanović, Ana Marija",
        "van der Berg, Jan Willem",
        "Ayala Valenzuela, Ricardo Alexis",
        "Alfa Beta, Ricardo Gamadel",
        "Alfa Beta, María Deltana",
        "Lloyd Alfa, Andrew John",
        "Abdul Rahman, Nur Aisyah",
        "Budi Alfa, S.Pd., M.Pd.",
        "John Alfa & Sons, Inc.",
        "Young People in Rural Areas",
        "Alfa, John, Jr., 1900-1980",
        "John Alfa, Jr.",
        "Alfa, Jane, editor",
        "Jane Alfa, PhD",
        "Ortega y Gasset, José",
        "Santiago Ramón y Cajal",
        "Puig i Cadafalch, Josep",
        "Иванов, Иван Иванович",
        "Alfa, J. (John, the elder; 1900)",
        "M&#252;ller, Hans",
        "Alfa, Ana, et al.",
        "Alfa, Ana; University of Beta",
        "Ana Alfa, University of Beta",
        "Office of Roads and Bridges",
        "Food and Agriculture Organization of the United Nations",
        "Department of Health and Human Services",
        "Ministry of Education, Science and Technological Development",
        "Institut za tehnologiju nuklearnih i drugih mineralnih sirovina",
        "Универзитет у Београду, Рударско-геолошки факултет",
        "Електротехника и рачунарство",
        "Department of Chemistry, University of Beta, Ann Arbor, MI 48109, USA",
        "Electrical and Computer Engineering",
        "Johnson & Johnson",
        "M. Alfa & Sons (Publisher)",
        "Alfa Systems, Inc.",
    ],
)
def test_one_name_stays_whole(name):
    assert split_names(name) == [name]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("A. Alfa, B. Beta, and C. Gama", "A. Alfa|B. Beta|C. Gama"),
        ("Alfa, A., Beta, B., & Gama, C.", "Alfa, A.|Beta, B.|Gama, C."),
        ("Alfa, Ana; Beta, Boris;", "Alfa, Ana|Beta, Boris"),
        ("Alfa, Ana||Beta, Boris", "Alfa, Ana|Beta, Boris"),
        ("Alfa, Ana and de la Beta, Boris", "Alfa, Ana|de la Beta, Boris"),
        ("Alfa JA, Beta B, Gama CD", "Alfa JA|Beta B|Gama CD"),
        ("Perić, Ana, Jović, Marko", "Perić, Ana|Jović, Marko"),
        ("Ana Perić, Marko Jović", "Ana Perić|Marko Jović"),
        ("Perić Ana, Jović Marko", "Perić Ana|Jović Marko"),
        ("Ана Перић и Марко Јовић", "Ана Перић|Марко Јовић"),
        ("Ana Perić, Jelena Ilić i Marko Jović", "Ana Perić|Jelena Ilić|Marko Jović"),
        ("Hans Alfa und Jürgen Beta", "Hans Alfa|Jürgen Beta"),
        ("Marie Alfa et Pierre Beta", "Marie Alfa|Pierre Beta"),
        ("Juan Pérez y María López", "Juan Pérez|María López"),
        ("John Alfa, Jr., Mary Beta, III", "John Alfa, Jr.|Mary Beta, III"),
        ("Alfa, John, 1900-1980; Beta, Mary, 1910-", "Alfa, John, 1900-1980|Beta, Mary, 1910-"),
        ("Alfa, J. and World Health Organization", "Alfa, J.|World Health Organization"),
        ("Office of Roads and Bridges; Alfa, Ana", "Office of Roads and Bridges|Alfa, Ana"),
        ("A. Alfa, B. Beta et al.", "A. Alfa|B. Beta et al."),
        ("Иванов И.И., Петров П.П.", "Иванов И.И.|Петров П.П."),
        ("Smith J.R., Jones M.S.", "Smith J.R.|Jones M.S."),
        ("Иванов, И.И., Петров, П.П.", "Иванов, И.И.|Петров, П.П."),
        ("Ion Popescu și Maria Ionescu", "Ion Popescu|Maria Ionescu"),
        ("Janez Novak in Ana Kovač", "Janez Novak|Ana Kovač"),
        ("Budi Santoso dan Siti Aminah", "Budi Santoso|Siti Aminah"),
        ("Γιώργος Παπαδόπουλος, Μαρία Νικολάου", "Γιώργος Παπαδόπουλος|Μαρία Νικολάου"),
        ("J. Alfa · K. Beta", "J. Alfa|K. Beta"),
        ("محمد أحمد؛ علي حسن", "محمد أحمد|علي حسن"),
        ("김민준, 이서연", "김민준|이서연"),
        ("张三丰；李小龙", "张三丰|李小龙"),
    ],
)
def test_a_list_comes_apart(text, names):
    assert split_names(text) == names.split("|")


def test_a_doubtful_comma_is_reported_and_can_be_settled():
    assert examine("Alfa Beta, Gama Delta").doubt
    assert not examine("Alfa, Ana").doubt
    assert split_names("Alfa Beta, Gama Delta", "lists") == ["Alfa Beta", "Gama Delta"]
    assert split_names("Alfa Beta, Gama D.", "lists") == ["Alfa Beta, Gama D."]
    assert split_names("Alfa, Beta", "always") == ["Alfa", "Beta"]
    assert split_names("Ana Perić, Marko Jović", "never") == ["Ana Perić, Marko Jović"]


def test_thousands_of_authors_and_the_limit():
    names = [f"{letter}. Alfa" for letter in "ABCDEFGHJK"] * 300
    assert split_names(", ".join(names)) == names
    assert examine("A. Alfa, " * MAX_TEXT).doubt.startswith("it is longer")


PARTS = ["Ana", "Alfa", "J.", "Jr.", "de", "Ана", "and", "y", "Institute", "1900", "", *"()&;,,|"]


@given(st.lists(st.sampled_from(PARTS)))
def test_no_word_but_a_conjunction_is_lost_and_the_order_stays(parts):
    text = " ".join(parts)
    kept = [word for name in split_names(text) for word in words(name) if word not in ("and", "y")]
    assert kept == [word for word in words(text) if word not in ("and", "y")]


def test_an_affiliation_or_a_patronymic_is_not_taken_for_the_name():
    assert parse_name("Alfa Beta, Alex; Universidad de Gama") == Name("Alfa Beta", "Alex")
    assert parse_name("ИВАНОВ ПЕТР СЕРГЕЕВИЧ") == Name("ИВАНОВ", "ПЕТР СЕРГЕЕВИЧ")
    assert parse_name("Петр Сергеевич Иванович").family == "Иванович"


@pytest.mark.parametrize(
    ("text", "family", "given"),
    [
        ("Alfa, Ana; UNAM", "Alfa", "Ana"),
        ("Петров Иван Ильич", "Петров", "Иван Ильич"),
        ("Ivanov Ivan Ivanovich", "Ivanov", "Ivan Ivanovich"),
        ("Ivanova Maria Petrovna", "Ivanova", "Maria Petrovna"),
        ("Mary Ann Abramovich", "Abramovich", "Mary Ann"),
        ("Мамедов Али Гусейн оглы", "Мамедов", "Али Гусейн оглы"),
        ("DUPONT Jean", "DUPONT", "Jean"),
        ("JRR Alfa", "Alfa", "JRR"),
    ],
)
def test_the_family_name_is_found(text, family, given):
    assert parse_name(text) == Name(family, given)


def test_the_targets_on_real_creators(corpus):
    files = name_samples.creators(corpus)
    whole = name_samples.singles(files)
    assert whole.total > 7000
    assert whole.percent >= 99.5
    assert {way: score.percent >= 98 for way, score in name_samples.joined(files).items()} == dict.fromkeys(
        name_samples.JOINS, True
    )


@pytest.mark.parametrize("text", ["Ana Alfa et al.", "Alfa, Ana; et al.", "Alfa, Ana, i dr."])
def test_and_others_is_no_part_of_a_name(text):
    assert parse_name(text) == Name("Alfa", "Ana")
