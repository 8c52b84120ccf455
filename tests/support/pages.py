"""A visitor of the pages that needs no browser: it keeps cookies, follows links and fills in forms."""

import itertools
from urllib.parse import urljoin

from bs4 import BeautifulSoup
from fastapi.testclient import TestClient

from app.access.accounts import people, sessions
from app.access.accounts.schemas import Person
from app.core.db.database import transaction
from app.core.identity.auth import Role
from app.web import cookies

_numbers = itertools.count(1)


def words(element):
    return " ".join(element.get_text(" ").split())


def values_of(form):
    """What a browser would send, as lists by name."""
    values = {}
    for control in form.select("input[name], select[name], textarea[name]"):
        if control.name == "select":
            chosen = control.select("option[selected]") or control.select("option")[:1]
            values.setdefault(control["name"], []).extend(option["value"] for option in chosen)
        elif control.name == "textarea":
            values.setdefault(control["name"], []).append(control.text)
        elif control["type"] not in ("checkbox", "radio", "file") or control.has_attr("checked"):
            values.setdefault(control["name"], []).append(control.get("value", ""))
    return values


class Page:
    def __init__(self, visitor, reply):
        self.visitor, self.reply, self.status, self.path = visitor, reply, reply.status_code, reply.url.path
        is_html = reply.headers.get("content-type", "").startswith("text/html")
        self.html = BeautifulSoup(reply.text if is_html else "", "html.parser")
        self.text = words(self.html.main) if self.html.main else ""

    def shows(self, *parts, status=200):
        assert self.status == status, self.text
        for part in parts:
            assert part in self.text
        return self

    def marked(self):
        """By name, what each marked input still holds."""
        return {
            control["name"]: values_of(control.find_parent("form"))[control["name"]][-1]
            for control in self.html.select("[aria-invalid=true]:not([type=file])")
        }

    def follow(self, label):
        link = next((link for link in self.html.main.select("a[href]") if label in words(link)), None)
        assert link, f"no link {label!r} in: {self.text}"
        return self.visitor.get(urljoin(str(self.reply.url), link["href"]))

    def press(self, label, /, file=None, **typed):
        """Sends the form of the first button whose text begins so. A list ticks several boxes."""
        button = next((each for each in self.html.select("button") if words(each).startswith(label)), None)
        assert button, f"no button {label!r} in: {self.text}"
        form = button.find_parent("form") or self.html.find(id=button["form"])
        assert set(typed) <= {control["name"] for control in form.select("[name]")}
        values = values_of(form) | typed | ({button["name"]: button["value"]} if button.get("name") else {})
        url = urljoin(str(self.reply.url), button.get("formaction") or form.get("action", ""))
        if button.get("formmethod", form["method"]) == "get":
            return self.visitor.get(url, **values)
        files = {"file": ("upload", file)} if file is not None else None
        return Page(self.visitor, self.visitor.http.post(url, data=values, files=files))


class Visitor:
    def __init__(self, api, language="en", address="198.51.100.1"):
        headers = {"Accept": "text/html", "Accept-Language": language}
        self.http, self.secret = TestClient(api.app, headers=headers, client=(address, 1)), None
        # One event loop for all, as in a real server.
        self.http.portal = api.portal

    def get(self, path, /, **query):
        return Page(self, self.http.get(path, params=query or None))

    def signed_in(self, role, carrier_id=None, name="Test person"):
        """With a new account whose password nobody knows, which spares the time of hashing one for each."""
        self.email = f"person{next(_numbers)}@example.org"
        with transaction() as db:
            person = Person(name=name, email=self.email)
            account = people.add(db, person, Role(role), carrier_id, "http://testserver")
            account.password = sessions._nobodys()
            self.secret = sessions.begin(db, account, "", account.address)
        self.http.cookies.set(cookies.SESSION, self.secret, domain="testserver.local")
        return self
