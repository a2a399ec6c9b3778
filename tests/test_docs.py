"""The manual against the product."""

import re
import shlex
import tomllib

import click
import pytest
from msgspec import inspect

from oaigateway.cli import main
from oaigateway.settings import Settings
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()] == []


def test_every_setting_and_command_is_described():
    def keys(info):
        info = getattr(info, "value_type", info)
        for field in info.fields if isinstance(info, inspect.StructType) else ():
            yield from list(keys(field.type)) or [field.encode_name]

    names = {*keys(inspect.type_info(Settings)), *main.list_commands(click.Context(main))} - {"_file"}
    assert sorted(name for name in names if not re.search(rf"(?m)`{name}\b|^{name} = ", MANUAL)) == []


def test_the_commands_shown_have_those_flags():
    blocks = "".join(MANUAL.split("```")[1::2])
    lines = re.findall(r"(?m)^(?:\$ )?(?:\w+=\S+ )?oaigateway ([a-z].*)", blocks)
    assert len(lines) > 30
    for line in lines:
        words, command = shlex.split(line.rstrip("\\"), comments=True), main
        while isinstance(command, click.Group) and words and not words[0].startswith("-"):
            command = command.get_command(click.Context(command), words.pop(0))
            assert command, line
        known = {flag for one in command.params for flag in one.opts + one.secondary_opts} | {"--help"}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, line


def test_the_settings_in_the_guides_work(make_gateway):
    guides = "".join(page.read_text() for page in PAGES if page.name.startswith("guide-"))
    examples = [tomllib.loads(text) for text in re.findall(r"```toml\n(.*?)```", guides, re.DOTALL)]
    assert len(examples) == 3
    for tables in examples:
        gateway = make_gateway(**tables)
        assert all(gateway.rules_for(name).fingerprint for name in tables.get("sources", ()))
