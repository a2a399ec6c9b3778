import re
from importlib.resources import files

import pytest

from oaigateway.errors import SettingsError
from oaigateway.settings import load_settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '[repository]\nadmin_mail = "x"',
            "unknown key 'admin_mail' in [repository]. The nearest valid one is 'admin_email'",
        ),
        ("[source.a]", "The nearest valid one is 'sources'"),
        ('[sources.a]\nulr = "x"', "unknown key 'ulr' in [sources.a]. The nearest valid one is 'url'"),
        ('[sources]\nurl = "x"', "must be in a named table"),
        ('[repository]\npage_size = "9"', "page_size must be a whole number, not text in quotes"),
        ('[repository]\nidentifier = "localhost"', "must be a domain name"),
        ('[repository]\nadmin_email = "me"', "must be an address"),
        ('[repository]\nbase_url = "repo.example.org"', "begins with http://"),
        ('[repository]\nformats = ["marc21"]', "must include oai_dc"),
        ("[proxies.a]", "this key is missing: 'upstream'"),
        ('[server]\ntrusted_proxies = ["nginx"]', "not 'nginx'"),
        ("[repository]\nname = “Curly”", "is not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, message):
    (tmp_path / "oaigateway.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=re.escape(message)):
        load_settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "oaigateway.toml").write_text('[repository]\nname = "Чачак"\n', encoding, newline="\r\n")
    assert load_settings().repository.name == "Чачак"


def test_the_store_lies_beside_the_settings_unless_the_environment_says(tmp_path, monkeypatch):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/site.toml").write_text("")
    assert load_settings().database_location == str(tmp_path / "oaigateway.db")
    monkeypatch.setenv("OAIGATEWAY_CONFIG", "etc/site.toml")
    assert load_settings().database_location == str(tmp_path / "etc/oaigateway.db")
    monkeypatch.setenv("OAIGATEWAY_DATABASE", "sqlite:///other.db")
    assert load_settings().database_location == str(tmp_path / "other.db")


def test_a_named_file_has_to_exist():
    with pytest.raises(SettingsError, match=r"missing\.toml"):
        load_settings("missing.toml")


def test_every_line_of_the_template_can_be_switched_on(tmp_path):
    template = files("oaigateway.settings").joinpath("template.toml").read_text()
    (tmp_path / "oaigateway.toml").write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", template))
    settings = load_settings()
    assert [*settings.sources, *settings.endpoints, *settings.proxies] == ["journals", "enauka", "omeka"]
