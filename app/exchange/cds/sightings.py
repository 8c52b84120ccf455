"""A CDS event as a device pushes it. Fields that are not named here are not kept."""

from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    StringConstraints,
    field_validator,
    model_validator,
)

from app.core.http.fields import Latitude, Longitude, Numeric, Storable, normal_plate
from app.exchange.cds.wire import Timestamp

Text = Annotated[str, StringConstraints(max_length=500), Storable]
Confidence = Annotated[StrictInt, Field(ge=1, le=100)]
Centimetres = Annotated[float, Field(ge=0, le=1_000_000), Numeric]
VehicleType = Literal[
    "bicycle", "bus", "cargo_bicycle", "car", "delivery_robot", "scooter", "scooter_standing",
    "scooter_seated", "moped", "motorcycle", "truck", "van", "freight", "other", "unspecified",
]  # fmt: skip
EventType = Literal[
    "comms_lost", "comms_restored", "decommissioned", "park_start", "park_end", "scheduled_report",
    "enter_area", "exit_area", "vehicle_detected", "vehicle_violation_start", "vehicle_violation_end",
    "citation_issued",
]  # fmt: skip
SourceType = Literal[
    "data_feed", "camera", "above_ground", "in_ground", "meter", "payment", "in_person", "other"
]
Propulsion = Literal[
    "human", "electric_assist", "electric", "combustion", "combustion_diesel", "hybrid",
    "hydrogen_fuel_cell", "plug_in_hybrid",
]  # fmt: skip
Lane = Literal[
    "travel_lane", "turn_lane", "center_turn_lane", "bike_lane", "bus_lane", "parking", "shoulder", "median",
    "sidewalk", "unspecified",
]  # fmt: skip


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Location(_Part):
    type: Literal["Point"]
    coordinates: tuple[Longitude, Latitude]

    @model_validator(mode="before")
    @classmethod
    def _from_feature(cls, sent: Any) -> Any:
        """CDS 1.0.1 wraps the point in a GeoJSON Feature."""
        return sent.get("geometry") if isinstance(sent, dict) and sent.get("type") == "Feature" else sent

    @field_validator("coordinates", mode="before")
    @classmethod
    def _without_height(cls, position: Any) -> Any:
        return position[:2] if isinstance(position, list) and len(position) == 3 else position


class Occupant(_Part):
    type: VehicleType
    length: Centimetres | None = None
    linear_location: tuple[Centimetres, Centimetres] | None = None


class Offence(_Part):
    violation_code: Text | None = None
    violation_name: Text | None = None
    violation_cost: Text | None = None


class Enforcement(_Part):
    enforcement_id: UUID
    citation_id: Text | None = None
    is_warning: StrictBool | None = None
    action_taken: (
        Literal["citation_registered", "citation_posted", "citation_served", "citation_emailed"] | None
    ) = None
    citation_cost: Text | None = None
    violations: Annotated[list[Offence], Field(max_length=50)] | None = None


class Personal(_Part):
    """What may tell whose vehicle it was."""

    vehicle_license_plate: Text | None = None
    vehicle_license_plate_jurisdiction: Text | None = None
    vehicle_license_plate_confidence: Confidence | None = None
    vehicle_id: Text | None = None
    vehicle_permit_number: Text | None = None
    vehicle_color: Text | None = None
    vehicle_company_name: Text | None = None
    data_source_operator_name: Text | None = None
    data_source_device_name: Text | None = None
    enforcement: Enforcement | None = None
    custom_attributes: Annotated[dict[Text, Text], Field(max_length=50)] | None = None


class Detail(_Part):
    data_source_type: SourceType
    data_source_operator_id: UUID | None = None
    data_source_manufacturer: Text | None = None
    data_source_model: Text | None = None
    sensor_status_is_commissioned: StrictBool | None = None
    sensor_status_is_online: StrictBool | None = None
    event_purpose: Text | None = None
    event_location: Location | None = None
    event_session_id: UUID | None = None
    vehicle_length: Annotated[StrictInt, Field(ge=0, le=10_000)] | None = None
    vehicle_type: VehicleType | None = None
    vehicle_type_confidence: Confidence | None = None
    vehicle_propulsion_types: Annotated[list[Propulsion], Field(max_length=10)] | None = None
    vehicle_blocked_lane_types: Annotated[list[Lane], Field(max_length=10)] | None = None
    curb_occupants: Annotated[list[Occupant], Field(max_length=200)] | None = None


class Sighting(Personal, Detail):
    event_id: UUID
    event_type: EventType
    event_time: Annotated[Timestamp, Numeric]
    event_publication_time: Annotated[Timestamp, Numeric]
    data_source_device_id: UUID
    curb_zone_id: UUID | None = None
    curb_space_id: UUID | None = None
    curb_area_ids: Annotated[list[UUID], Field(max_length=50)] | None = None

    @property
    def plate(self) -> str | None:
        """None also where a camera sends a mark for a plate that it could not read."""
        try:
            return normal_plate(self.vehicle_license_plate or "")
        except ValueError:
            return None

    def part(self, kind: type[BaseModel]) -> dict[str, Any]:
        return self.model_dump(mode="json", include=set(kind.model_fields), exclude_none=True)
