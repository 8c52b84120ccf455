"""The peer in `booking_load`: a FastAPI route that does one INSERT, on the same server and pool settings."""

import sys
from datetime import datetime

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import text

from app.core.db.database import engine

TABLE = "CREATE TABLE bare (id bigserial PRIMARY KEY, area text, start timestamp, minutes int)"
INSERT = text("INSERT INTO bare (area, start, minutes) VALUES (:area, :start, :minutes) RETURNING id")

api = FastAPI()


class Stay(BaseModel):
    area: str
    start: datetime
    minutes: int


@api.post("/v1/bookings", status_code=201)
def insert(stay: Stay) -> dict[str, int]:
    with engine().begin() as connection:
        return {"id": connection.scalar(INSERT, stay.model_dump())}


if __name__ == "__main__":
    uvicorn.run(api, port=int(sys.argv[1]), log_level="warning")
