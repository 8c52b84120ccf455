"""Where mail goes: to the SMTP server, or without one into a folder."""

import base64
import logging
import smtplib
import ssl
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from email.message import EmailMessage
from urllib.parse import unquote, urlsplit

from app.core.settings import settings

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 20
PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}

Send = Callable[[str, EmailMessage], None]
"""Takes the message's id and the message."""


@contextmanager
def connected() -> Iterator[Send]:
    if (url := settings().smtp_url) is None:
        yield _write_to_folder
        return
    with closing(_connect(url)) as server:

        def send(_: str, message: EmailMessage) -> None:
            server.send_message(message)

        yield send
        with suppress(OSError):
            server.quit()


def _connect(url: str) -> smtplib.SMTP:
    """A password is never sent in the clear, and a certificate is always checked."""
    parts, tls = urlsplit(url), ssl.create_default_context()
    host, port = parts.hostname or "", parts.port or PORTS[parts.scheme]
    if parts.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(host, port, timeout=TIMEOUT_SECONDS, context=tls)
    else:
        server = smtplib.SMTP(host, port, timeout=TIMEOUT_SECONDS)
    try:
        if parts.scheme == "smtp+starttls" or (parts.scheme == "smtp" and parts.username):
            server.starttls(context=tls)
        if parts.username:
            _log_in(server, unquote(parts.username), unquote(parts.password or ""))
    except BaseException:
        server.close()
        raise
    return server


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib can send only ASCII, where RFC 4616 asks for UTF-8."""
    if (user + password).isascii():
        server.login(user, password)
        return
    server.ehlo_or_helo_if_needed()
    plain = "PLAIN" in server.esmtp_features.get("auth", "").upper().split()
    code, reply = server.docmd("AUTH", "PLAIN" if plain else "LOGIN")
    for answer in [f"\0{user}\0{password}"] if plain else [user, password]:
        if code == 334:
            code, reply = server.docmd(base64.b64encode(answer.encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _write_to_folder(name: str, message: EmailMessage) -> None:
    folder = settings().data_dir / "mail"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    (draft := folder / f".{name}.tmp").write_bytes(message.as_bytes())
    log.warning(
        "BAYBOOK_SMTP_URL is not set, so a mail was written to %s", draft.replace(folder / f"{name}.eml")
    )
