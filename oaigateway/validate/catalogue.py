"""What each check is called, the rule behind it and how to meet it, from `data/checks.toml`."""

import tomllib
from functools import cache
from pathlib import Path

import msgspec

DATA = Path(__file__).parent / "data"

PROFILES = {
    "oai": "OAI-PMH 2.0",
    "openaire3": "OpenAIRE Guidelines for Literature Repositories 3",
    "openaire4": "OpenAIRE Guidelines for Literature Repositories 4",
    "openaire-cris": "OpenAIRE Guidelines for CRIS Managers 1.1 and 1.2",
    "enauka": "eNauka, as far as public documents show",
}
_PROFILE_OF_GROUP = {
    "openaire3": "openaire3",
    "openaire4": "openaire4",
    "cris": "openaire-cris",
    "enauka": "enauka",
}


class Definition(msgspec.Struct, frozen=True):
    title: str
    rule: str
    fix: str


class Catalogue(msgspec.Struct, frozen=True):
    groups: dict[str, str]
    checks: dict[str, Definition]


@cache
def catalogue() -> Catalogue:
    return msgspec.convert(tomllib.loads((DATA / "checks.toml").read_text("utf-8")), Catalogue)


def group_of(check: str) -> str:
    return check.partition(".")[0]


def checks_of(profile: str) -> list[str]:
    return [one for one in catalogue().checks if _PROFILE_OF_GROUP.get(group_of(one), profile) == profile]
