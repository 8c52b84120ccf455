from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id
from app.core.identity.auth import ApiKey
from app.core.time import clock


class Account(Base):
    """A person. They act through a key of their own, whose secret nobody has, and which has their role.

    `address` is where they last signed in, or were invited. Mailed links lead there, never to a host that a
    stranger named. It is an invitation until it has a `password`, or a `subject` at the council's provider.
    Several organisations may have invited one address, and only one can have its account.
    """

    __tablename__ = "accounts"
    __table_args__ = (
        Index(
            "accounts_accepted_idx",
            "email",
            unique=True,
            postgresql_where=text("password IS NOT NULL OR subject IS NOT NULL"),
        ),
    )

    id: Mapped[Id]
    key_id: Mapped[UUID] = mapped_column(ForeignKey("api_keys.id"), unique=True)
    email: Mapped[str] = mapped_column(index=True)
    password: Mapped[str | None]
    language: Mapped[str | None]
    address: Mapped[str]
    token_digest: Mapped[bytes | None] = mapped_column(unique=True)
    token_until: Mapped[datetime | None]
    token_from_command: Mapped[bool] = mapped_column(server_default="false")
    subject: Mapped[str | None] = mapped_column(unique=True)
    code_secret: Mapped[str | None]
    # The time step of the last code that was taken, so that none works twice.
    code_step: Mapped[int | None]
    recovery_digests: Mapped[list[str] | None]

    key: Mapped[ApiKey] = relationship(lazy="joined", innerjoin=True)

    @property
    def name(self) -> str:
        return self.key.name

    @property
    def role(self) -> str:
        return self.key.role

    @property
    def is_staff(self) -> bool:
        return self.key.carrier_id is None

    @property
    def is_accepted(self) -> bool:
        return bool(self.password or self.subject)


ACCEPTED = Account.password.is_not(None) | Account.subject.is_not(None)


class Proof(StrEnum):
    """How a session began."""

    PASSWORD = "password"
    AWAITING_CODE = "awaiting_code"
    PROVIDER = "provider"
    COMMAND = "command"


class SignIn(Base):
    """A browser's session. Its cookie is stored only as a hash."""

    __tablename__ = "sign_ins"

    id: Mapped[Id]
    digest: Mapped[bytes] = mapped_column(unique=True)
    account_id: Mapped[UUID] = mapped_column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    browser: Mapped[str]
    proof: Mapped[str] = mapped_column(server_default="password")
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    seen_at: Mapped[datetime] = mapped_column(default=clock.now)

    account: Mapped[Account] = relationship(lazy="joined", innerjoin=True)


class Draft(Base):
    """An uploaded file, between its preview and its confirmation."""

    __tablename__ = "drafts"

    id: Mapped[Id]
    account_id: Mapped[UUID] = mapped_column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    content: Mapped[bytes] = mapped_column(deferred=True)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)


class Attempts(Base):
    """How often something that can be guessed or abused was tried, until the count starts over."""

    __tablename__ = "attempts"

    digest: Mapped[bytes] = mapped_column(primary_key=True)
    count: Mapped[int]
    until: Mapped[datetime]


class Application(Base):
    """A carrier that waits for the council's answer. The answer deletes it."""

    __tablename__ = "applications"

    id: Mapped[Id]
    company: Mapped[str]
    name: Mapped[str]
    email: Mapped[str] = mapped_column(index=True)
    note: Mapped[str | None]
    # Of the code that confirms its address, where that is enough to be approved.
    code_digest: Mapped[bytes | None]
    code_until: Mapped[datetime | None]
    language: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
