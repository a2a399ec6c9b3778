"""An adapter profile that mends what a report found, as far as a proxy can."""

import json
import shlex
import textwrap
import tomllib
from functools import cache

import msgspec

from oaigateway.validate.catalogue import DATA
from oaigateway.validate.report import Report


class _Rule(msgspec.Struct):
    checks: list[str]
    rule: str


class Remedies(msgspec.Struct):
    proxy: list[str]
    profiles: dict[str, list[str]]
    rules: list[_Rule]


@cache
def remedies() -> Remedies:
    return msgspec.convert(tomllib.loads((DATA / "remedies.toml").read_text("utf-8")), Remedies)


def mendable(report: Report) -> list[str]:
    """The failures and warnings that a proxy with the suggested profile addresses."""
    known = remedies()
    checks = {*_by_proxy(report)}.union(*known.profiles.values(), *(one.checks for one in known.rules))
    return [check.id for check in report.problems() if check.id in checks]


def _by_proxy(report: Report) -> list[str]:
    mended = set(remedies().proxy)
    if report.harvest.prefix == "oai_dc":
        mended.add("schema.records")
    return [check.id for check in report.problems() if check.id in mended]


def settings_text(report: Report, file: str = "suggested.toml") -> str:
    known, problems = remedies(), [check.id for check in report.problems()]
    url = "".join(letter for letter in report.url if letter.isprintable())
    lines = [
        f"# An adapter profile for {url}. To serve the corrected endpoint:",
        f"#   oaigateway proxy {shlex.quote(url)} --profile {shlex.quote(_text(file)[1:-1])}",
        "# or, in oaigateway.toml:",
        "#   [proxies.mended]",
        f"#   upstream = {_text(url)}",
        f"#   profile = {_text(file)}",
        *_remark("The proxy mends these with no rule", _by_proxy(report)),
        *_remark(
            "These need a change in the repository itself",
            [one for one in problems if one not in mendable(report) and one != "quality.types"],
        ),
        "",
        f"description = {_text(f'Suggested for {url}')}",
    ]
    for profile, checks in known.profiles.items():
        if found := [one for one in checks if one in problems]:
            lines.append(f'extends = "{profile}"  # {", ".join(found)}')
    lines += ["", "rules = ["]
    for remedy in known.rules:
        if found := [one for one in remedy.checks if one in problems]:
            lines.append(f"    {remedy.rule},  # {', '.join(found)}")
    if report.quality.unmapped_types:
        lines.append('    # Only you know what these types mean. Replace each "other", and remove its #.')
    for text, count in report.quality.unmapped_types.items():
        values = f'{{ {_text(text)} = "other" }}'
        rule = f'{{ rule = "map", term = "type", values = {values}, before_profile = true }}'
        lines.append(f"    # {rule},  # {count:,} of {report.quality.records:,} records")
    return "\n".join([*lines, "]", ""])


def _text(text: str) -> str:
    """A TOML string, which escapes as JSON does."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _remark(title: str, checks: list[str]) -> list[str]:
    text = f"{title}: {', '.join(checks)}."
    wrapped = textwrap.wrap(text, 100, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)
    return ["#", *wrapped] if checks else []
