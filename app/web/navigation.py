"""Each role's menu."""

from app.core.identity.auth import Role
from app.core.languages.language import N_, _

_MENUS: dict[str, dict[str, str]] = {
    Role.CARRIER: {
        "/carrier": N_("Day"),
        "/carrier/tours": N_("Rounds"),
        "/carrier/book": N_("Free times"),
        "/carrier/requests": N_("Single requests"),
        "/carrier/vehicles": N_("Vans"),
        "/carrier/charges": N_("Charges"),
        "/carrier/connections": N_("Connections"),
        "/people": N_("People"),
    },
    Role.WARDEN: {
        "/warden": N_("Check a plate"),
        "/warden/due": N_("Due here"),
        "/warden/taken": N_("Taken spots"),
        "/warden/violations": N_("Violations"),
    },
    Role.ADMIN: {
        "/council": N_("Today"),
        "/council/areas": N_("Areas"),
        "/council/bookings": N_("Bookings"),
        "/council/carriers": N_("Carriers"),
        "/council/nights": N_("Overnight plans"),
        "/council/reports": N_("Reports"),
        "/council/charges": N_("Charges"),
        "/council/studies": N_("Studies"),
        "/council/audit": N_("Audit trail"),
        "/council/settings": N_("Settings"),
        "/people": N_("People"),
    },
}
_MENUS[Role.VIEWER] = _MENUS[Role.ADMIN]


def menu(role: str, path: str) -> list[tuple[str, str, bool]]:
    """Each entry's path, its label, and whether the page at `path` lies under it."""
    entries = _MENUS.get(role, {})
    current = max((entry for entry in entries if f"{path}/".startswith(f"{entry}/")), key=len, default=None)
    return [(entry, _(label), entry == current) for entry, label in entries.items()]
