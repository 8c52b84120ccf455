"""Every table. Foreign keys name tables across features, so a process imports this before it writes."""

from app.allocations import models as allocations
from app.areas import models as areas
from app.bookings import models as bookings
from app.carriers import models as carriers
from app.core import auth, city, idempotency
from app.core.database import Base
from app.events import models as events
from app.priorities import models as priorities
from app.quotas import models as quotas
from app.requests import models as requests
from app.tours import models as tours

MODULES = (
    allocations,
    areas,
    auth,
    bookings,
    carriers,
    city,
    events,
    idempotency,
    priorities,
    quotas,
    requests,
    tours,
)
metadata = Base.metadata
