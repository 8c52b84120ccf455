"""A real SMTP server on the loopback address."""

from email import message_from_bytes, policy

from aiosmtpd.controller import Controller
from sqlalchemy import select

from app.core.db.database import transaction
from app.notify.mail.models import Mail
from tests.support.processes import free_port


class MailServer:
    def __init__(self, **options):
        self.port, self.options, self.received, self.unknown = free_port(), options, [], set()
        self.full = set()
        self.url, self.controller = f"smtp://127.0.0.1:{self.port}", None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.full:
            return "452 Mailbox full"
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append((envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default)))
        return "250 OK"

    def start(self):
        self.controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="mail.test", **self.options
        )
        self.controller.start()
        return self

    def stop(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    def texts(self):
        return [message.get_content() for _, message in self.received]


def posted(carrier):
    """The subject and body of each mail that is written for the carrier, oldest first."""
    with transaction() as db:
        rows = select(Mail.subject, Mail.body).where(Mail.carrier_id == carrier.id).order_by(Mail.id)
        return [f"{subject}\n{body}" for subject, body in db.execute(rows)]
