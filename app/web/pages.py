"""Turns a function into a page: find the session, check the role and the form's token, commit, then answer.

A group of pages cannot be made without saying who may see it, so no page lacks a guard.
"""

import hmac
import json
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, TypeVar
from urllib.parse import quote, unquote, urlencode

from anyio import CapacityLimiter, to_thread
from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from sqlalchemy import func, select
from sqlalchemy.orm import Session
from starlette.datastructures import UploadFile
from starlette.routing import Route

from app.access.accounts import second_factor, sessions
from app.core.city import read_city
from app.core.db.database import in_transaction
from app.core.errors import Problem, not_found
from app.core.http.downloads import Download
from app.core.http.idempotency import StoredReply
from app.core.http.routing import public_address
from app.core.identity.auth import Role, admitted, resume
from app.core.languages import language
from app.core.languages.messages import message
from app.core.limits.body_limit import allow_file
from app.core.limits.concurrency_limit import one_slow_call
from app.web import cookies, mail_notices
from app.web.forms import Typed
from app.web.rendering import HEADERS, browser_language
from app.web.visit import Done, Sent, Visit

Answer = Response | Download | Done | Problem
"""A `Problem` that is returned, not raised, refuses the form but commits, as a counted attempt must."""
View = TypeVar("View", bound=Callable[..., Answer])

EVERYONE: tuple[Role, ...] = ()
MAX_FIELDS = 2000
SECOND_FACTOR_PATH = "/account/second-factor"

_PATHS: dict[Callable[..., Answer], str] = {}


@dataclass(frozen=True, slots=True)
class Endpoint:
    view: Callable[..., Answer]
    roles: Collection[Role]
    again: Callable[..., Answer] | None = None
    takes_file: bool = False
    by_link: bool = False
    limiter: CapacityLimiter | None = None

    async def serve(self, http: Request) -> Response:
        secret = http.cookies.get(cookies.SESSION) or secrets.token_urlsafe(32)
        sent = Sent(http, secret, _clean(http.query_params.multi_items()))
        if any("\x00" in str(part) for part in http.path_params.values()):
            raise no_such_page()
        if http.method == "POST":
            if self.takes_file:
                if not await to_thread.run_sync(in_transaction, lambda db: self._open(db, sent)):
                    return _to_sign_in(http)
                allow_file(http)
            await _read_form(sent, self.takes_file)
        else:
            sent.notice = unquote(http.cookies.get(cookies.NOTICE, ""))
        if self.limiter is None:
            return await to_thread.run_sync(self._answer, sent)
        async with one_slow_call(http.scope, self.limiter):
            return await to_thread.run_sync(self._answer, sent, limiter=self.limiter)

    def _answer(self, sent: Sent) -> Response:
        try:
            answer = in_transaction(lambda db: self._show(db, sent, self.view))
        except Problem as problem:
            answer = problem
        if not isinstance(answer, Problem):
            return answer
        refusal = answer
        # A 404 stays one, so that a form tells nothing of another carrier's objects.
        again = self.again if self.again and refusal.status not in (403, 404) else _refusal
        if again in _PATHS:
            parts = {name: quote(str(part), safe="") for name, part in sent.http.path_params.items()}
            sent.view_path = _PATHS[again].format_map(parts)
        try:
            answer = in_transaction(lambda db: self._show(db, sent, again, refusal))
        except Problem as problem:
            refusal = problem
            answer = in_transaction(lambda db: self._show(db, sent, _refusal, refusal))
        if isinstance(answer, Problem):
            raise answer
        return answer

    def _open(self, db: Session, sent: Sent, *, guard: bool = True) -> Visit | None:
        """The visit, or null where the person must sign in first."""
        address = public_address(sent.http)
        sign_in = None if self.by_link else sessions.find(db, sent.secret)
        call = resume(db, sign_in.account.key_id, address) if sign_in else None
        if sign_in is None or call is None or not sessions.still_counts(call.city, sign_in):
            return None if self.roles else Visit(db, read_city(db), sent, address)
        sent.http.state.language = sign_in.account.language
        if guard and self.roles and sign_in.account.role not in self.roles:
            raise Problem(403, "forbidden", message("page_forbidden", "Your account cannot open this page."))
        return Visit(db, call.city, sent, address, sign_in, call)

    def _show(
        self, db: Session, sent: Sent, view: Callable[..., Answer], refusal: Problem | None = None
    ) -> Response | Problem:
        visit, http = self._open(db, sent, guard=view is not _refusal), sent.http
        if visit is None:
            return _to_sign_in(http)
        if self.roles and _must_set_up_second_factor(visit):
            return RedirectResponse(SECOND_FACTOR_PATH, 303, HEADERS)
        visit.problem = refusal
        with language.speaking(browser_language(http)):
            if http.method == "POST" and refusal is None:
                if not self.by_link:
                    _check_origin(sent)
                answer = _once(visit, lambda: view(visit, **http.path_params))
                # Not on public pages, where it would tell which addresses have an account.
                if self.roles and isinstance(answer, Done):
                    answer = Done(answer.path, mail_notices.with_warning(visit, answer.notice))
            else:
                answer = view(visit, **_taken_by(view, http.path_params))
        if isinstance(answer, Problem):
            return answer
        if isinstance(answer, Download):
            return answer.response()
        if isinstance(answer, Done):
            visit.cookies[cookies.NOTICE] = quote(answer.notice[: cookies.LONGEST_NOTICE]) or None
            answer = RedirectResponse(answer.path, 303, HEADERS)
        elif sent.notice:
            visit.cookies[cookies.NOTICE] = None
        if cookies.SESSION not in http.cookies and not self.by_link:
            visit.cookies.setdefault(cookies.SESSION, sent.secret)
        cookies.put(answer, visit.cookies, visit.address)
        return answer


class Pages:
    """Views take the `Visit` first, then their path's parameters. `by_link` pages have a secret address."""

    def __init__(self, prefix: str, roles: Collection[Role], *, by_link: bool = False) -> None:
        self.prefix, self.roles, self.by_link = prefix, roles, by_link
        self.routes: list[Route] = []

    def get(self, path: str = "", *, limiter: CapacityLimiter | None = None) -> Callable[[View], View]:
        return self._route("GET", path, limiter=limiter)

    def post(
        self,
        path: str = "",
        *,
        again: Callable[..., Answer] | None,
        takes_file: bool = False,
        limiter: CapacityLimiter | None = None,
    ) -> Callable[[View], View]:
        """A refused form is shown by the view `again`, with what was typed, and nothing is changed."""
        return self._route("POST", path, again=again, takes_file=takes_file, limiter=limiter)

    def _route(self, method: str, path: str, **options: Any) -> Callable[[View], View]:
        def register(view: View) -> View:
            endpoint = Endpoint(view, admitted(method, self.roles), by_link=self.by_link, **options)
            route = Route(self.prefix + path, endpoint.serve, methods=[method], include_in_schema=False)
            self.routes.append(route)
            if method == "GET":
                _PATHS[view] = route.path_format
            return view

        return register


def _must_set_up_second_factor(visit: Visit) -> bool:
    missing = visit.sign_in is not None and second_factor.must_be_set_up(visit.city, visit.sign_in)
    return missing and visit.path != SECOND_FACTOR_PATH


def _refusal(visit: Visit) -> Response:
    return visit.page("refusal.html", problem=visit.problem)


def _taken_by(view: Callable[..., Answer], parameters: dict[str, Any]) -> dict[str, Any]:
    """A list's page shows the refusal of one item's form, and needs no id for that."""
    return {name: value for name, value in parameters.items() if name in view.__annotations__}


def _clean(items: list[tuple[str, str]]) -> Typed:
    """Postgres can store neither a NUL nor a lone surrogate."""
    return Typed(
        [(name, text.encode(errors="replace").decode().replace("\x00", "\ufffd")) for name, text in items]
    )


async def _read_form(sent: Sent, takes_file: bool) -> None:
    async with sent.http.form(max_files=int(takes_file), max_fields=MAX_FIELDS) as form:
        sent.form = _clean([(name, part) for name, part in form.multi_items() if isinstance(part, str)])
        if isinstance(upload := form.get("file"), UploadFile):
            sent.file = await upload.read()


def _to_sign_in(http: Request) -> Response:
    wanted = http.scope["raw_path"].decode("latin-1").partition("?")[0]
    wanted += f"?{http.url.query}" if http.url.query else ""
    query = f"?{urlencode({'next': wanted})}" if http.method != "POST" else ""
    return RedirectResponse(f"/login{query}", 303, HEADERS)


def no_such_page() -> Problem:
    return not_found(message("page_unknown", "There is no such page."))


def _check_origin(sent: Sent) -> None:
    from_here = sent.http.headers.get("sec-fetch-site", "none") in ("same-origin", "none")
    if not (from_here and hmac.compare_digest(sent.form.get("csrf", "").encode(), sent.csrf.encode())):
        detail = message(
            "form_stale",
            "This form is too old, or came from another site. Open its page again. Cookies must be allowed.",
        )
        raise Problem(403, "stale_form", detail)


def _once(visit: Visit, work: Callable[[], Answer]) -> Answer:
    """The second click of a double click waits for the first, and is sent to where that led."""
    if visit.caller is None or not visit.form.get("once"):
        return work()
    sent = sha256(json.dumps([visit.path, visit.form.multi_items()]).encode() + (visit.sent.file or b""))
    owner, key = visit.caller.carrier_id or visit.caller.key_id, f"form {sent.hexdigest()}"
    visit.db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(key, 0))))
    if first := visit.db.get(StoredReply, (owner, key)):
        return Done(*json.loads(first.body))
    answer = work()
    if done := answer if isinstance(answer, Done) else visit.instead:
        visit.db.add(StoredReply(owner=owner, key=key, fingerprint=b"", status=303, body=json.dumps(done)))
    return answer
