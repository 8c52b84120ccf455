"""Every table, and the steps that end each transaction. A process imports this before it writes."""

from app.accounts import models as accounts
from app.allocations import models as allocations
from app.areas import models as areas
from app.arrivals import models as arrivals
from app.bookings import models as bookings
from app.carriers import models as carriers
from app.cds import models as cds
from app.core import audit, auth, city, counters, idempotency, links, rate_limit
from app.core.database import BEFORE_COMMIT, Base
from app.enforcement import models as enforcement
from app.events import models as events
from app.mail import models as mail
from app.priorities import models as priorities
from app.quotas import models as quotas
from app.requests import models as requests
from app.standing import models as standing
from app.study_jobs import models as study_jobs
from app.tours import models as tours
from app.waiting import models as waiting
from app.waiting.serving import serve_freed

MODULES = (
    accounts,
    allocations,
    areas,
    arrivals,
    audit,
    auth,
    bookings,
    carriers,
    cds,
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
    tours,
    waiting,
)
metadata = Base.metadata

BEFORE_COMMIT.append(serve_freed)
