"""The HTTP application: every feature's routes, the health checks and the OpenAPI page."""

import gc
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline

from app.access.grants import routes as grants
from app.access.keys import routes as keys
from app.booking.allocations import routes as allocations
from app.booking.area_changes import replacing
from app.booking.area_changes import routes as for_carriers
from app.booking.bookings import routes as bookings
from app.booking.carrier_limits import routes as carrier_limits
from app.booking.charges import routes as charges
from app.booking.declines import routes as declines
from app.booking.requests import routes as requests
from app.booking.standing import routes as standing
from app.booking.tour_requests import routes as tour_requests
from app.booking.tours import routes as tours
from app.booking.waiting import routes as waiting
from app.core.db import watchdog
from app.core.db.database import engine
from app.core.errors import Problem
from app.core.http import openapi, refusals
from app.core.http.call_log import Observing
from app.core.http.proxies import Proxies
from app.core.limits.admission import Admission
from app.core.settings import settings
from app.core.telemetry import counters
from app.council.areas import routes as areas
from app.council.carriers import routes as carriers
from app.council.city import routes as city
from app.council.priorities import routes as priorities
from app.council.quotas import routes as quotas
from app.council.tariffs import routes as tariffs
from app.exchange.area_files import routes as area_files
from app.exchange.calendars import routes as calendars
from app.exchange.cds import routes as cds
from app.exchange.cds import routing as cds_routing
from app.exchange.cds import wire
from app.exchange.exports import routes as exports
from app.exchange.uploads import routes as uploads
from app.kerbside.arrivals import routes as arrivals
from app.kerbside.enforcement import routes as enforcement
from app.notify.events import routes as events
from app.notify.mail import routes as mail
from app.operations import (
    health,
    tables,  # noqa: F401
)
from app.operations.metrics import routes as metrics
from app.operations.privacy import routes as privacy
from app.planning.reports import routes as reports
from app.planning.study_jobs import routes as study_jobs
from app.web import cookies, site

# In the order of the OpenAPI page. Routes are also matched in this order, so the busiest come first.
ROUTERS = (
    bookings.carrier,
    arrivals.carrier,
    enforcement.warden,
    enforcement.uploads,
    requests.carrier,
    allocations.carrier,
    standing.carrier,
    waiting.carrier,
    declines.carrier,
    declines.planning,
    tours.planning,
    tours.carrier,
    tour_requests.planning,
    tour_requests.carrier,
    areas.anyone,
    carriers.vehicles,
    arrivals.vehicles,
    events.carrier,
    calendars.carrier,
    quotas.carrier,
    tariffs.carrier,
    charges.carrier,
    carrier_limits.carrier,
    carriers.own,
    privacy.carrier,
    grants.carrier,
    uploads.carrier,
    uploads.blanks,
    exports.carrier,
    city.council,
    areas.council,
    area_files.council,
    tours.council,
    tour_requests.council,
    carriers.council,
    carrier_limits.council,
    keys.council,
    grants.council,
    priorities.council,
    quotas.council,
    quotas.recommended,
    tariffs.council,
    charges.council,
    allocations.council,
    requests.council,
    bookings.council,
    for_carriers.council,
    waiting.council,
    reports.council,
    study_jobs.council,
    privacy.council,
    uploads.council,
    exports.council,
    mail.council,
)

DESCRIPTION = """Book a city's loading and unloading areas.

Press **Authorize** and enter your key. Times are ISO 8601 in whole minutes; one without an offset is city
time. A refusal is an RFC 9457 problem document with a stable `code`."""


def _load_planners() -> None:
    from app.engine.tours.plan import warm_up

    warm_up()
    replacing.warm_up()
    # What is loaded by now stays for good, so the garbage collector need not walk it during calls.
    gc.freeze()


@asynccontextmanager
async def _lifespan(api: FastAPI) -> AsyncIterator[None]:
    threading.Thread(target=_load_planners, name="load-planners", daemon=True).start()
    stop = threading.Event()
    saver = threading.Thread(target=counters.keep_saving, args=[stop], name="metrics", daemon=True)
    if settings().database_url:
        threading.Thread(target=watchdog.watch, args=[engine(), stop], name="watchdog", daemon=True).start()
        saver.start()
    yield
    stop.set()
    if saver.is_alive():
        saver.join(counters.SAVE_SECONDS)


def _turn_away(request: Request, problem: Problem) -> Response:
    """CDS has its own form of error."""
    if not request.scope["path"].startswith("/cds/"):
        return refusals.refuse(request, problem)
    response = cds_routing.respond(wire.refusal(problem))
    response.headers["Retry-After"] = str(problem.extra["retry_after"])
    response.headers["Access-Control-Allow-Origin"] = "*"
    return response


def create_api() -> FastAPI:
    api = FastAPIOffline(
        title="baybook",
        version=version("baybook"),
        description=DESCRIPTION,
        redoc_url=None,
        lifespan=_lifespan,
        swagger_ui_parameters={"defaultModelsExpandDepth": 0, "validatorUrl": None},
    )
    refusals.install(api)
    api.add_middleware(Admission, session_cookie=cookies.SESSION, refuse=_turn_away)
    # Around even FastAPI's own middleware, so that a 500 has its request id and is counted.
    inner = api.build_middleware_stack
    api.build_middleware_stack = lambda: Proxies(Observing(inner()))  # type: ignore[method-assign]
    for router in ROUTERS:
        api.include_router(router.api)
    for unguarded in health.router, metrics.router, calendars.public:
        api.include_router(unguarded)
    api.include_router(cds.router)
    site.install(api)

    bare, handlers = api.openapi, [handler for router in ROUTERS for handler in router.handlers]
    api.openapi = lambda: openapi.complete(bare(), handlers)  # type: ignore[method-assign]
    return api
