import re
from typing import Annotated, Any, ClassVar, Self
from uuid import UUID

from pydantic import AfterValidator, Field

from app.core.city import City
from app.core.http.fields import Input, Kind, LocalTime, Name, Patch, Plate, Shape, VehicleLength
from app.core.languages.language import ENGLISH, languages
from app.core.languages.messages import message
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.phones import Phone

# Deliberately loose: only sending can tell whether an address works, and councils use internal domains.
_EMAIL = re.compile(r'[^\s@<>(),;:\\"]+@[\w-]+(\.[\w-]+)+')


def _email(address: str) -> str:
    # In a header, "=?" would begin an encoded word, which can hide a line break.
    if not (address.isprintable() and _EMAIL.fullmatch(address)) or "=?" in address:
        raise ValueError(
            message(
                "not_an_email",
                "{address} is not an e-mail address such as dispatch@example.org",
                address=repr(address),
            )
        )
    return address


def _language(code: str) -> str:
    if code not in languages():
        raise ValueError(
            message(
                "language_unknown",
                "{code} is not one of the languages {languages}",
                code=repr(code),
                languages=", ".join(languages()),
            )
        )
    return code


Email = Annotated[Name, AfterValidator(_email)]
Language = Annotated[Name, AfterValidator(_language)]


class CarrierIn(Input):
    name: Name
    email: Email
    phone: Phone | None = Field(None, description="The number that its drivers' pages offer to call.")
    language: Language = Field(ENGLISH, description="Of its mail.")

    private = Input.private | {"name", "phone"}
    example: ClassVar[dict[str, Any]] = {"name": "Example Parcels", "email": "dispatch@example.org"}


class OwnPatch(Patch):
    """What a carrier may change about itself."""

    phone: Phone | None = Field(None, description="The number that drivers' pages offer to call.")

    private = CarrierIn.private
    clearable = frozenset({"phone"})
    example: ClassVar[dict[str, Any]] = {"phone": "+44 20 7946 0000"}


class CarrierPatch(OwnPatch):
    name: Name | None = None
    email: Email | None = None
    language: Language | None = None

    example: ClassVar[dict[str, Any]] = {"email": "kerb@example.org"}


class CarrierOut(Shape):
    id: UUID
    name: str
    email: str
    phone: str | None
    language: str
    created_at: LocalTime
    erased_at: LocalTime | None

    example: ClassVar[dict[str, Any]] = CarrierIn.example | {
        "id": "01a3f2c4-6b10-7c55-9d1e-2f6a8b0c4d11",
        "phone": None,
        "language": "en",
        "created_at": "2027-03-01T10:12:40+00:00",
        "erased_at": None,
    }

    @classmethod
    def of(cls, carrier: Carrier, city: City) -> Self:
        created_at, erased_at = (
            city.local(carrier.created_at),
            carrier.erased_at and city.local(carrier.erased_at),
        )
        return cls(
            id=carrier.id,
            name=carrier.name,
            email=carrier.email,
            phone=carrier.phone,
            language=carrier.language,
            created_at=created_at,
            erased_at=erased_at,
        )


class NewCarrierOut(CarrierOut):
    api_key: str | None = Field(description="Shown once. Null in the reply to a repeat.")

    example: ClassVar[dict[str, Any]] = CarrierOut.example | {"api_key": "bb_EXAMPLE"}


class VehiclePatch(Patch):
    kind: Kind | None = Field(None, description="One of the council's words, such as `van` or `cargo_bike`.")
    length_metres: VehicleLength | None = None

    clearable = frozenset({"kind", "length_metres"})
    example: ClassVar[dict[str, Any]] = {"kind": "van", "length_metres": 5.9}


class VehicleIn(VehiclePatch):
    plate: Plate

    example: ClassVar[dict[str, Any]] = {"plate": "AB-123-CD"} | VehiclePatch.example


class VehicleOut(Shape):
    id: UUID
    plate: str
    kind: str | None
    length_metres: float | None

    example: ClassVar[dict[str, Any]] = VehiclePatch.example | {
        "id": "01a3f2c4-7d20-7a01-8c3b-5e9f0a1b2c22",
        "plate": "AB123CD",
    }

    @classmethod
    def of(cls, vehicle: Vehicle) -> Self:
        return cls.model_validate(vehicle, from_attributes=True)
