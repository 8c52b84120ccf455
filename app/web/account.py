"""A person's own account, and the people of their carrier or council."""

from typing import Literal
from uuid import UUID

from fastapi import Response

from app.access.accounts import people, sessions
from app.access.accounts.models import Proof, SignIn
from app.access.accounts.schemas import SHORTEST_PASSWORD, Credentials, PasswordChange, Person, Profile
from app.access.keys import service as keys
from app.core.errors import Problem, invalid
from app.core.http.fields import Input
from app.core.identity import audit
from app.core.identity.auth import Role
from app.core.languages.language import _, speaking
from app.core.languages.messages import message
from app.council.carriers.service import get_carrier
from app.web.mail_notices import invited
from app.web.pages import Pages
from app.web.signing_in import HASHING, begin_session
from app.web.visit import HOMES, Done, Visit

own = Pages("/account", tuple(HOMES))
team = Pages("/people", [Role.ADMIN, Role.CARRIER])


class _CouncilRole(Input):
    role: Literal["admin", "warden", "viewer"]


@own.get()
def show_account(visit: Visit) -> Response:
    sign_ins = sessions.of(visit.db, visit.account)
    return visit.page("accounts/account.html", sign_ins=sign_ins, shortest=SHORTEST_PASSWORD)


@own.post(again=show_account)
def change_account(visit: Visit) -> Done:
    profile, account = visit.read(Profile), visit.account
    account.key.name, account.language = profile.name or account.name, profile.language
    with speaking(account.language or visit.language_of_browser):
        return Done("/account", _("Saved."))


def check_own_password(visit: Visit, password: str) -> Problem | None:
    typed = Credentials(email=visit.account.email, password=password)
    refusal = sessions.check_password(visit.db, typed, visit.client)
    if not isinstance(refusal, Problem):
        return None
    wrong = message("account_current_password_wrong", "This is not your password.")
    return invalid("current_password", wrong) if refusal.field else refusal


@own.post("/password", again=show_account, limiter=HASHING)
def change_password(visit: Visit) -> Done | Problem:
    change, account = visit.read(PasswordChange), visit.account
    if refusal := check_own_password(visit, change.current_password):
        return refusal
    people.set_password(visit.db, account, change.password)
    begin_session(visit, account, Proof(visit.sign_in.proof) if visit.sign_in else Proof.PASSWORD)
    return Done("/account", _("Your password is changed, and your other sessions are ended."))


@own.post("/sessions/{id:uuid}/end", again=show_account)
def end_session(visit: Visit, id: UUID) -> Done:
    if id not in [each.id for each in sessions.of(visit.db, visit.account)]:
        raise Problem(404, "not_found", message("account_session_ended", "That session has ended already."))
    sessions.end(visit.db, visit.account, SignIn.id == id)
    return Done("/account", _("That session is ended."))


@team.get()
def list_people(visit: Visit) -> Response:
    listed = people.colleagues(visit.db, visit.call.carrier_id)
    keys_made = keys.count_by_maker(visit.db, [person.key_id for person in listed])
    return visit.page("accounts/people.html", people=listed, keys_made=keys_made)


@team.post(again=list_people)
def invite(visit: Visit) -> Response | Done:
    person, carrier_id = visit.read(Person), visit.call.carrier_id
    role = Role.CARRIER if carrier_id else Role(visit.read(_CouncilRole).role)
    group = get_carrier(visit.db, carrier_id).name if carrier_id else visit.city.name
    opening = _("%(name)s invites you to work for %(group)s.") % {"name": visit.account.name, "group": group}
    link = people.invite(visit.db, person, role, carrier_id, visit.address, opening)
    return invited(visit, "/people", person.email, link)


@team.post("/{id:uuid}/remove", again=list_people)
def remove(visit: Visit, id: UUID) -> Done:
    removed = people.remove(visit.db, visit.account, id)
    if "keys" in visit.form:
        for key in keys.made_by(visit.db, removed.key_id):
            keys.revoke_key(visit.db, key.id)
            audit.record(visit.db, "revoke_key", key.id, {}, key.carrier_id)
        return Done("/people", _("Removed and signed out, and their keys are revoked."))
    return Done("/people", _("Removed, and signed out everywhere."))
