import json

import pytest

from oaigateway import accounts
from oaigateway.accounts import AccountError, attempts, sign_ins
from oaigateway.accounts.errors import TooManyAttemptsError
from oaigateway.store import accounts as store_accounts
from tests.support.site import PASSWORD, add_account, client_for, main_text


def test_there_is_no_account_until_one_is_made(gateway, monkeypatch):
    monkeypatch.setattr("oaigateway.accounts.passwords.METHOD", "scrypt")
    assert accounts.everyone(gateway) == []
    accounts.create(gateway, " Čeda ", "lozinka sa č", "librarian")
    with gateway.store.read() as connection:
        assert store_accounts.password_hash(connection, "čeda").startswith("scrypt:")
    assert sign_ins.verify(gateway, "ČEDA", "lozinka sa c\u030c", "")
    assert not sign_ins.verify(gateway, "čeda", "lozinka sa c", "")


@pytest.mark.parametrize(
    ("name", "password", "role", "more", "message"),
    [
        ("two words", PASSWORD, "librarian", {}, "no spaces"),
        ("LIBRARIAN", PASSWORD, "librarian", {}, "already"),
        ("ana", "short", "librarian", {}, "from 10"),
        ("ana", PASSWORD, "boss", {}, "role must be"),
        ("ana", PASSWORD, "researcher", {"person": "abc"}, "no person record"),
    ],
)
def test_a_wrong_account_is_refused(site, name, password, role, more, message):
    with pytest.raises(AccountError, match=message):
        accounts.create(site, name, password, role, **more)


def test_the_limit_on_attempts(make_gateway, database, clock):
    gateway = make_gateway(database=database, clock=clock)
    add_account(gateway, "librarian", "ana")
    for _ in range(attempts.PER_NAME_AND_ADDRESS + 1):
        assert sign_ins.verify(gateway, "ana", PASSWORD, "desk")
    for _ in range(attempts.PER_NAME_AND_ADDRESS):
        assert not sign_ins.verify(gateway, "ana", "wrong", "desk")
    with pytest.raises(TooManyAttemptsError, match="15 min"):
        sign_ins.verify(gateway, "ANA", PASSWORD, "desk")
    assert sign_ins.verify(gateway, "ana", PASSWORD, "home")
    clock.tick(attempts.WINDOW)
    assert sign_ins.verify(gateway, "ana", PASSWORD, "desk")


@pytest.mark.parametrize(
    ("limit", "name", "address"), [("PER_NAME", "ana", "{}"), ("PER_ADDRESS", "n{}", "desk")]
)
def test_the_wider_limits(site, monkeypatch, limit, name, address):
    monkeypatch.setattr(attempts, limit, 3)
    for number in range(3):
        assert not sign_ins.verify(site, name.format(number), "wrong", address.format(number))
    with pytest.raises(TooManyAttemptsError):
        sign_ins.verify(site, name.format(9), "wrong", address.format(9))


def test_the_page_says_no_more_than_wrong_and_then_too_many(visitor):
    answers = [
        visitor.post("/sign-in", data={"name": name, "password": "x"})
        for name in ("nobody", *["librarian"] * 6)
    ]
    assert [answer.status_code for answer in answers] == [400] * 6 + [429]
    assert main_text(answers[0]) == main_text(answers[1])


def test_a_sign_in_ends(make_app, clock):
    app = make_app(clock=clock)
    ends = [
        lambda: clock.tick(12 * 3600),
        lambda: accounts.set_password(app.gateway, "librarian", PASSWORD),
        lambda: accounts.remove(app.gateway, "librarian"),
    ]
    for end in ends:
        client = client_for(app, "librarian")
        assert client.get("/admin/jobs").status_code == 200
        end()
        assert client.get("/admin/jobs").status_code == 302


def test_signing_out_ends_it_on_the_server(librarian):
    cookie = librarian.get_cookie("oaigateway_session")
    librarian.post("/sign-out")
    librarian.set_cookie(cookie.key, cookie.value)
    assert librarian.get("/admin").status_code == 302


def test_a_new_role_holds_at_once(site, librarian):
    accounts.change(site, "librarian", role="researcher")
    assert librarian.get("/admin/records").status_code == 403


def test_the_console_keeps_one_administrator(administrator):
    for address, data in (("", {"role": "librarian"}), ("/remove", {})):
        assert (
            "only administrator"
            in administrator.post(f"/admin/accounts/administrator{address}", data=data).text
        )


def test_changing_ones_own_password(site, librarian):
    def change(current, password, again):
        data = {"current": current, "password": password, "again": again}
        return main_text(librarian.post("/admin/account", data=data, follow_redirects=True))

    assert "is wrong" in change("not it", "a longer phrase", "a longer phrase")
    assert "differ" in change(PASSWORD, "a longer phrase", "a longer phrasE")
    assert "from 10" in change(PASSWORD, "short", "short")
    assert "has been changed" in change(PASSWORD, "a longer phrase", "a longer phrase")
    assert sign_ins.verify(site, "librarian", "a longer phrase", "")


def test_the_user_command(cli, make_gateway):
    first = cli("user", "add", "ana", "--random-password")
    assert (
        cli("user", "add", "petar", "--full-name", "Petar Beta", input=f"\ufeff{PASSWORD}\r\n").exit_code == 0
    )
    gateway = make_gateway()
    assert sign_ins.verify(gateway, "ana", first.stdout.strip(), "")
    assert sign_ins.verify(gateway, "petar", PASSWORD, "")
    assert cli("user", "list").stdout == "ana    administrator\npetar  librarian      Petar Beta\n"
    assert cli("user", "change", "petar", "--role", "researcher").exit_code == 0
    assert sign_ins.verify(
        gateway, "petar", cli("user", "password", "petar", "--random-password").stdout.strip(), ""
    )
    assert cli("user", "remove", "ana").exit_code == 0
    assert [(one["name"], one["role"]) for one in json.loads(cli("user", "list", "--json").stdout)] == [
        ("petar", "researcher")
    ]
    for arguments, message in (
        (("remove", "ana"), "no account named ana"),
        (("add", "mira"), "--random-password"),
    ):
        failed = cli("user", *arguments)
        assert (failed.exit_code, message in failed.stderr) == (2, True)
