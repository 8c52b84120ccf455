"""Every table, and the steps that end each transaction. A process imports this before it writes."""

from app.access.accounts import models as accounts
from app.booking.allocations import models as allocations
from app.booking.bookings import models as bookings
from app.booking.charges import models as charges
from app.booking.requests import models as requests
from app.booking.standing import models as standing
from app.booking.tour_requests import models as tour_requests
from app.booking.tours import models as tours
from app.booking.waiting import models as waiting
from app.booking.waiting.serving import serve_freed
from app.core import city
from app.core.db.database import BEFORE_COMMIT, Base
from app.core.http import idempotency
from app.core.identity import audit, auth, links
from app.core.limits import rate_limit
from app.core.telemetry import counters
from app.council.areas import models as areas
from app.council.carriers import models as carriers
from app.council.priorities import models as priorities
from app.council.quotas import models as quotas
from app.council.tariffs import models as tariffs
from app.exchange.area_files import models as area_files
from app.exchange.cds import models as cds
from app.kerbside.arrivals import models as arrivals
from app.kerbside.enforcement import models as enforcement
from app.notify.events import models as events
from app.notify.mail import models as mail
from app.planning.study_jobs import models as study_jobs

MODULES = (
    accounts,
    allocations,
    area_files,
    areas,
    arrivals,
    audit,
    auth,
    bookings,
    carriers,
    cds,
    charges,
    city,
    counters,
    enforcement,
    events,
    idempotency,
    links,
    mail,
    priorities,
    quotas,
    rate_limit,
    requests,
    standing,
    study_jobs,
    tariffs,
    tour_requests,
    tours,
    waiting,
)
metadata = Base.metadata

BEFORE_COMMIT.append(serve_freed)
