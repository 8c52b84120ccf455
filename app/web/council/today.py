"""Today at a glance, and what needs the council's attention."""

from fastapi import Response
from sqlalchemy import func, select

from app.access.accounts.models import Application
from app.booking.allocations.models import Run, State
from app.booking.carrier_limits.rules import is_limited
from app.core.city import DAY
from app.core.db.database import run_sql
from app.core.time import clock
from app.council.areas.models import IN_SERVICE, Area, Closure
from app.council.carriers.models import Carrier
from app.council.quotas import recommended
from app.kerbside.enforcement import routes as enforcement
from app.kerbside.enforcement.models import Violation
from app.kerbside.enforcement.schemas import AreaQuery
from app.notify.mail.models import Mail
from app.planning.reports.facts import STAYS
from app.web.council.common import count, pages_at, show
from app.web.council.nights import summary
from app.web.visit import Visit

pages = pages_at("")

CLOSURES_SHOWN = 10
_BY_STATUS = f"SELECT status, count(*) FROM ({STAYS}) AS stays GROUP BY 1"


@pages.get()
def today(visit: Visit) -> Response:
    db, day = visit.db, visit.city.today()
    start, end = visit.city.span_of(day)
    areas = db.scalars(select(Area.id)).all()
    stays = run_sql(db, _BY_STATUS, {"areas": list(areas), "start": start, "end": end})
    closed = Closure.starts_at < end, Closure.ends_at > clock.now()
    closures = select(Closure, Area).join(Area).where(*closed).order_by(Closure.starts_at, Closure.id)
    failed = select(Run.day, func.count()).where(Run.state == State.FAILED, ~Run.dry_run, Run.day >= day)
    return show(
        visit,
        "today",
        day=day,
        stays=dict(stays),
        violations=count(db, Violation, Violation.at >= start, Violation.at < end),
        nights=[summary(visit, each) for each in (day, day + DAY)],
        closures=db.execute(closures.limit(CLOSURES_SHOWN)).all(),
        closure_count=count(db, Closure, *closed),
        areas=count(db, Area, IN_SERVICE),
        carriers=count(db, Carrier, Carrier.erased_at.is_(None)),
        has_rules=recommended.are_set(db, visit.city),
        applications=count(db, Application),
        failed=db.execute(failed.group_by(Run.day).order_by(Run.day)).all(),
        stuck_mail=count(db, Mail, Mail.due_at.is_not(None), Mail.error.is_not(None)),
        taken=len(visit.run(enforcement.list_taken_spots, query=AreaQuery(limit=1000)).items),
        limited=count(db, Carrier, is_limited(), Carrier.erased_at.is_(None)),
    )
