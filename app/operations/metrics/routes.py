"""`GET /metrics`, for Prometheus. Every API process gives the figures of the whole service."""

import hmac
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response
from prometheus_client import generate_latest
from prometheus_client.core import Metric
from sqlalchemy.orm import Session

from app.core.city import read_city
from app.core.db.database import in_transaction
from app.core.identity.auth import Role, admitted, authenticate, bearer, digest
from app.core.settings import settings
from app.core.telemetry import counters
from app.operations.metrics import gauges
from app.operations.metrics.totals import totals

router = APIRouter(include_in_schema=False)

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"


@dataclass(frozen=True, slots=True)
class _Reading:
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


def _read(db: Session) -> _Reading:
    return _Reading([*totals(db), *gauges.queues(db), *gauges.night(db, read_city(db))])


@router.get("/metrics")
def metrics(http: Request) -> Response:
    authorization, own_key = http.headers.get("authorization"), settings().metrics_key
    if not (own_key and hmac.compare_digest(digest(own_key), digest(bearer(authorization) or ""))):
        in_transaction(lambda db: authenticate(db, authorization, admitted("GET", [Role.ADMIN])))
    counters.save()
    return Response(generate_latest(in_transaction(_read)), media_type=MEDIA_TYPE)
