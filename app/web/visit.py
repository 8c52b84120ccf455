"""One request for a page: who asks, what they sent, and the ways to answer."""

import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from typing import Any, Literal, NamedTuple, TypeVar
from urllib.parse import urlencode

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.access.accounts import drafts
from app.access.accounts.models import Account, SignIn
from app.core.city import City
from app.core.errors import Model, Problem, invalid
from app.core.http import routing
from app.core.http.fields import Date, Input
from app.core.identity.auth import Call, Role
from app.core.languages.messages import message
from app.core.limits.callers import place_of
from app.web import area_picker, forms
from app.web.forms import Form, FormErrors, Typed
from app.web.rendering import browser_language, render

Result = TypeVar("Result")

HOMES = {Role.ADMIN: "/council", Role.CARRIER: "/carrier", Role.WARDEN: "/warden", Role.VIEWER: "/council"}

_STAFF_PAGES = "/council", "/warden", "/people"
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


def own_path(wanted: str) -> str:
    """Empty unless it is on this site."""
    return wanted if _OWN_PATH.fullmatch(wanted) else ""


class Done(NamedTuple):
    """A form's work is done: go to `path`, and show `notice` there."""

    path: str
    notice: str = ""


class _Dated(Input):
    date: Date | None = None


@dataclass(slots=True)
class Sent:
    """What came with a request. `secret` is its cookie's, or a new one."""

    http: Request
    secret: str
    query: Typed
    form: Typed = field(default_factory=Typed)
    file: bytes | None = None
    notice: str = ""
    view_path: str = ""

    @property
    def csrf(self) -> str:
        return sha256(f"csrf {self.secret}".encode()).hexdigest()


@dataclass(slots=True)
class Visit:
    db: Session
    city: City
    sent: Sent
    address: str
    sign_in: SignIn | None = None
    caller: Call | None = None
    problem: Problem | None = None
    """Why the form was refused, while its page is shown again."""
    cookies: dict[str, str | None] = field(default_factory=dict)
    """The cookies to set with the reply. Null deletes one."""
    instead: Done | None = None
    """Set by a form that answers with a page of its own, such as a new key: where a second click leads."""
    once: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    marked: dict[str, tuple[str, str]] = field(default_factory=dict)
    """See `Form.marked`."""
    _forms: int = 0
    _coded: dict[str, tuple[Typed, Typed, dict[str, str]]] = field(default_factory=dict)

    @property
    def call(self) -> Call:
        if self.caller is None:
            raise Problem(403, "forbidden", message("page_needs_sign_in", "Sign in first."))
        return self.caller

    @property
    def account(self) -> Account:
        if self.sign_in is None:
            raise Problem(403, "forbidden", message("page_needs_sign_in", "Sign in first."))
        return self.sign_in.account

    @property
    def path(self) -> str:
        path: str = self.sent.http.scope["raw_path"].decode("latin-1").partition("?")[0]
        return path

    @property
    def view_path(self) -> str:
        """Where this page can be opened again: for a refused form, the page that it was on."""
        return self.sent.view_path or self.path

    @property
    def language_of_browser(self) -> str:
        return browser_language(self.sent.http, by_account=False)

    def next_path(self) -> str:
        """The form's or query's `next`, if that is on this site."""
        return own_path(self.form.get("next") or self.query.get("next", ""))

    @property
    def client(self) -> str:
        return place_of(self.sent.http)

    @property
    def query(self) -> Typed:
        """With the code of each area that was given by name, as in `form`."""
        return self._with_codes("query")[0]

    @property
    def form(self) -> Typed:
        return self._with_codes("form")[0]

    def _with_codes(self, part: Literal["query", "form"]) -> tuple[Typed, dict[str, str]]:
        """Worked out once, and again if a view has replaced what was sent."""
        typed = getattr(self.sent, part)
        if part not in self._coded or self._coded[part][0] is not typed:
            self._coded[part] = typed, *area_picker.with_codes(self.db, typed)
        return self._coded[part][1:]

    @property
    def errors(self) -> dict[str, str]:
        """Where text fitted no one area, the picker's words replace the service's, which knows only codes."""
        if self.problem is None:
            return {}
        unclear = self._with_codes("form" if self.sent.http.method == "POST" else "query")[1]
        if unclear and self.problem.code in ("unknown_area", "not_found"):
            return unclear
        return forms.errors_of(self.problem) | unclear

    def read(self, model: type[Model], prefix: str = "", /, **given: Any) -> Model:
        """The posted form. See `forms.read`."""
        return forms.read(model, self.form, given, prefix)

    def ask(self, model: type[Model], /, **given: Any) -> Model:
        """The address's query."""
        return forms.read(model, self.query, given)

    def day(self, usual: date) -> date:
        """The query's `date`. One that cannot be read is marked, and the usual one is shown."""
        with self.trying():
            return self.ask(_Dated).date or usual
        return usual

    @contextmanager
    def trying(self) -> Iterator[None]:
        """For a page's own query: a refusal marks its form, and the page is still shown."""
        try:
            yield
        except Problem as problem:
            self.problem = self.problem or problem

    def run(self, handler: Callable[..., Result], /, **arguments: Any) -> Result:
        """Calls a handler of the API, with that route's guard and its entry in the audit trail."""
        return routing.run_as(self.call, Role(self.account.role), handler, arguments)

    def file(self) -> bytes:
        """The upload named `file`, or the one that `keep_file` kept, if the form has its id as `draft`."""
        if self.sent.file:
            return self.sent.file
        if draft := self.form.get("draft"):
            return drafts.content_of(self.db, self.account, draft)
        raise invalid("file", message("form_file_empty", "Choose a file that is not empty."))

    def keep_file(self) -> str:
        return str(drafts.keep(self.db, self.account, self.file()))

    def here(self, **changes: object) -> str:
        """This page's address with another query. Null takes a name out."""
        kept = [(name, value) for name, value in self.query.multi_items() if name not in changes]
        given = [(name, str(value)) for name, value in changes.items() if value is not None]
        return f"?{urlencode(kept + given)}"

    def may_post(self, action: str) -> bool:
        """For `ui.form`, so that a viewer is offered only the forms of their own account."""
        is_viewer = self.sign_in is not None and self.account.role == Role.VIEWER
        return not (is_viewer and (action or self.path).startswith(_STAFF_PAGES))

    def open_form(self, action: str, method: str) -> Form:
        """For `ui.form`. Only the form that was sent is filled with what was typed."""
        self._forms += 1
        posted = self.sent.http.method == "POST"
        if method == "get":
            return Form(self._forms, self.query or None, {} if posted else self.errors, self.marked)
        if posted and action.partition("?")[0] in ("", self.path):
            return Form(self._forms, self.form, self.errors, self.marked)
        return Form(self._forms)

    def page(self, template: str, /, **values: Any) -> Response:
        if self.problem is None and (unclear := self._with_codes("query")[1]):
            self.problem = FormErrors(unclear)
        status = self.problem.status if self.problem else 200
        return render(template, status, visit=self, city=self.city, **values)
