from pydantic import Field

from app.core.fields import Input


class Confirmation(Input):
    confirm: bool = Field(False, description="Go ahead although bookings are hit. They are cancelled.")
