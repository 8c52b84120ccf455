from typing import Annotated

from pydantic import AfterValidator, StringConstraints

from app.core.http.fields import Input, Name, Note, Patch
from app.core.languages.messages import message, plural
from app.council.carriers.schemas import Email, Language

SHORTEST_PASSWORD = 12


def _strong(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise ValueError(
            plural(
                "password_too_short",
                "A password needs at least {count} character",
                "A password needs at least {count} characters",
                count=SHORTEST_PASSWORD,
            )
        )
    if len(set(password)) < 5:
        raise ValueError(
            message(
                "password_too_easy", "This password is too easy to guess. Try three or four unrelated words"
            )
        )
    return password


Address = Annotated[Email, AfterValidator(str.lower)]
Typed = Annotated[str, StringConstraints(max_length=500)]
Password = Annotated[Typed, AfterValidator(_strong)]


class Addressee(Input):
    email: Address


class Person(Addressee):
    name: Name


class Credentials(Addressee):
    password: Typed


class NewPassword(Input):
    password: Password


class PasswordChange(NewPassword):
    current_password: Typed


class OneTimeCode(Input):
    code: Name


class CodeAndPassword(OneTimeCode):
    current_password: Typed


class Enrolment(CodeAndPassword):
    secret: Annotated[str, StringConstraints(pattern="^[A-Z2-7]{32}$")]


class Profile(Patch):
    name: Name | None = None
    language: Language | None = None

    clearable = frozenset({"language"})


class ApplicationIn(Person):
    company: Name
    note: Note | None = None
