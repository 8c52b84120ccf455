from typing import Any, ClassVar, Self
from uuid import UUID

from pydantic import Field, model_validator

from app.core.city import City
from app.core.http.fields import Input, LocalTime, Moment, Name, Shape
from app.core.identity.auth import ApiKey, Role
from app.core.languages.messages import message


class KeyIn(Input):
    role: Role
    name: Name
    carrier: UUID | None = Field(None, description="For a further key of a carrier.")
    expires: Moment | None = Field(None, description="From then on the key is a 401. Never, if left out.")

    private = Input.private | {"name"}
    example: ClassVar[dict[str, Any]] = {"role": "warden", "name": "Old town, early shift"}

    @model_validator(mode="after")
    def _carrier_with_its_role(self) -> Self:
        if (self.role is Role.CARRIER) != (self.carrier is not None):
            raise ValueError(
                message(
                    "key_role_and_carrier", "give `carrier` with the role carrier, and with no other role"
                )
            )
        return self


class KeyOut(Shape):
    id: UUID
    role: Role
    name: str
    carrier: UUID | None
    hint: str = Field(description="How the key begins.")
    created_at: LocalTime
    revoked_at: LocalTime | None
    expires: LocalTime | None
    made_by: UUID | None = Field(description="The key of the person or program that made it.")
    last_used_at: LocalTime | None = Field(description="To within ten minutes.")

    example: ClassVar[dict[str, Any]] = KeyIn.example | {
        "id": "01a3f2c4-8e30-7b12-a4d5-6f7a8b9c0d33",
        "carrier": None,
        "hint": "bb_EXAMPL",
        "created_at": "2027-03-01T10:15:02+00:00",
        "revoked_at": None,
        "expires": None,
        "made_by": None,
        "last_used_at": None,
    }

    @classmethod
    def of(cls, key: ApiKey, city: City) -> Self:
        return cls(
            id=key.id,
            role=Role(key.role),
            name=key.name,
            carrier=key.carrier_id,
            hint=key.hint,
            created_at=city.local(key.created_at),
            revoked_at=key.revoked_at and city.local(key.revoked_at),
            expires=key.expires_at and city.local(key.expires_at),
            made_by=key.made_by,
            last_used_at=key.used_at and city.local(key.used_at),
        )


class NewKeyOut(KeyOut):
    api_key: str | None = Field(description="Shown once. Null in the reply to a repeat.")

    example: ClassVar[dict[str, Any]] = KeyOut.example | {"api_key": "bb_EXAMPLE"}
