"""In Chromium, against a real OpenID provider on the loopback address."""

import json
import re
from datetime import timedelta

import pytest

from app.access.accounts import people, sessions
from app.core.db.database import transaction
from app.operations import doctor
from tests.support.browser import PHONE, examine
from tests.support.processes import free_port
from tests.support.programs import ROOT, UNPACKED, listens, missing, program, serving
from tests.web.test_accounts import PASSWORD, is_signed_in, sign_in

SECRET = "s3cret: +/%"
ANA = {
    "sub": "1",
    "email": "Ana@city.test",
    "email_verified": True,
    "name": "Ana",
    "roles": ["baybook-admin"],
}


@pytest.fixture(scope="module")
def issuer(address, tmp_path_factory):
    node, port, modules = program("node"), free_port(), UNPACKED / "provider"
    if not (modules / "installed").exists():
        missing("oidc-provider")
    command = [
        node,
        ROOT / "tests/support/provider/provider.mjs",
        modules,
        port,
        f"{address}/login/provider/return",
        SECRET,
    ]
    with serving(command, tmp_path_factory.mktemp("provider") / "log", lambda: listens(port), as_root=True):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(autouse=True)
def single_sign_on(issuer, configure, address):
    configure(oidc_issuer=issuer, oidc_client_id="baybook", oidc_client_secret=SECRET, public_url=address)


@pytest.fixture
def arrive(tab_of, issuer):
    """Signs in at the provider as somebody with these claims. `swap` changes a value on the way there."""

    def go(start="/login", swap=None, **claims):
        tab = tab_of()
        tab.goto(start)
        link = tab.get_by_text("use single sign-on").get_attribute("href")
        there = tab.request.get(link, max_redirects=0).headers["location"] if swap else link
        tab.goto(re.sub(rf"(?<=&{swap}=)....", "0000", there))
        tab.locator("[name=who]").fill(
            json.dumps({name: each for name, each in (ANA | claims).items() if each is not None})
        )
        tab.get_by_text("Go").click()
        tab.locator("main h1").wait_for()
        tab.faults[:] = [fault for fault in tab.faults if not fault.startswith(issuer)]
        assert tab.faults == []
        return tab

    return go


def is_in(tab):
    return tab.request.get("/account", max_redirects=0).status == 200


def with_password(person):
    with transaction() as db:
        people.with_address(db, person.email)[0].password = sessions.hashed(PASSWORD)
    return person


def test_the_claim_gives_the_role_at_each_sign_in(arrive, council, configure):
    first = arrive("/council/areas")
    assert first.url.endswith("/council/areas")
    assert arrive(roles="baybook-warden", email="new@city.test").url.endswith("/warden")
    assert first.request.get("/council").status == 403
    configure(oidc_role_claim="realm_access.roles", oidc_roles="audit=viewer")
    assert arrive(realm_access={"roles": ["x", "audit"]}).get_by_text("Reads only").is_visible()
    assert [(key["name"], key["role"]) for key in council.all("/v1/admin/keys")[1:]] == [("Ana", "viewer")]
    assert "no role here" in arrive().inner_text("main")
    assert not is_in(first)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"swap": "state"}, "began elsewhere"),
        ({"swap": "nonce"}, "nonce"),
        ({"swap": "code_challenge"}, "invalid_grant"),
        ({"forged": {"aud": "another-program", "azp": "baybook"}}, "aud"),
        ({"forged": {"iss": "https://other.test"}}, "iss"),
        ({"forged": {"exp": 1}}, "expired"),
        ({"forged": {"other_key": True}}, "signature"),
        ({"email_verified": False}, "has not verified"),
        ({"email_verified": None}, "has not verified"),
        ({"email": "no address"}, "no name and e-mail address"),
        ({"denied": True}, "did not let you in"),
    ],
    ids=str,
)
def test_a_wrong_answer_signs_nobody_in(arrive, council, fault, words):
    tab = arrive(**fault)
    assert words in tab.inner_text("main")
    assert (is_in(tab), len(council.all("/v1/admin/keys"))) == (False, 1)


def test_a_token_that_is_only_signed_again_is_taken(arrive):
    """The control for the forged ones."""
    assert is_in(arrive(forged={"jti": "1"}))


def test_an_address_leads_to_its_staff_account_and_to_no_other(arrive, council, patrol, dispatcher, time):
    with_password(patrol), with_password(dispatcher)
    keys = len(council.all("/v1/admin/keys"))
    tab = arrive(email=patrol.email, roles=["baybook-warden"])
    assert "another person's account" in arrive(sub="2", email=patrol.email).inner_text("main")
    assert "already has an account" in arrive(sub="3", email=dispatcher.email).inner_text("main")
    assert (is_in(tab), len(council.all("/v1/admin/keys"))) == (True, keys)
    time.advance(hours=12)
    assert not is_in(tab)


def test_with_passwords_off_only_carriers_and_the_commands_link_use_one(
    arrive, council, officer, dispatcher, visitor, configure
):
    with_password(officer), with_password(dispatcher)
    council.city(staff_passwords=False, require_second_factor=True)
    assert arrive().url.endswith("/council")
    council.city(require_second_factor=False)
    assert not is_signed_in(officer)
    sign_in(visitor(), officer.email).shows("with single sign-on", status=403)
    assert sign_in(visitor(), dispatcher.email).path == "/carrier"
    for from_command, status in (False, 403), (True, 200):
        with transaction() as db:
            account = people.with_address(db, officer.email)[0]
            link = people.password_link(account, timedelta(days=1), from_command=from_command)
        page = visitor().get(link).shows(status=status)
    assert page.press("Save", password=PASSWORD).path == "/council"
    configure(oidc_issuer="")
    assert sign_in(visitor(), officer.email).path == "/council"


def test_a_provider_that_is_down_or_set_wrongly_gives_a_page_and_a_line(tab_of, configure, issuer):
    def line():
        (finding,) = doctor._run("sign-on", doctor._single_sign_on)
        return f"{finding.verdict} {finding.detail}"

    assert line().startswith("ok")
    configure(oidc_client_secret="wrong")
    assert line() == "FAIL The provider refuses BAYBOOK_OIDC_CLIENT_ID or BAYBOOK_OIDC_CLIENT_SECRET."
    tab = tab_of()
    for setting, words in (
        ({"oidc_issuer": f"http://127.0.0.1:{free_port()}"}, "does not answer"),
        ({"oidc_issuer": f"{issuer}/realm"}, "answers 404"),
        ({"oidc_issuer": "sso.city.test"}, "not an https address"),
        ({"oidc_issuer": issuer, "oidc_client_id": ""}, "CLIENT_ID is not set"),
    ):
        configure(**setting)
        assert tab.goto("/login/provider").status == 503
        assert words in tab.inner_text("main") and words in line()
    examine(tab, "provider down", [PHONE])
    configure(oidc_roles="staff=mayor")
    assert "BAYBOOK_OIDC_ROLES" in line()
