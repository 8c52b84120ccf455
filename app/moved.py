"""Keeps the import paths of release 0.1.0 working. Each warns, and names the new path."""

import importlib
import sys
import warnings
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# Paths are below `app`. A package takes its modules along, except those that have a line of their own.
MOVES = {
    "accounts": "access.accounts",
    "accounts.tidying": "access.accounts.cleanup",
    "allocations": "booking.allocations",
    "allocations.sheet": "booking.allocations.area_input",
    "area_files": "exchange.area_files",
    "area_files.promises": "exchange.area_files.affected_bookings",
    "area_files.swaps": "exchange.area_files.swapped_coordinates",
    "areas": "council.areas",
    "arrivals": "kerbside.arrivals",
    "arrivals.taken": "kerbside.arrivals.spot_taken",
    "backups": "operations.backups",
    "bookings": "booking.bookings",
    "bookings.allowance": "booking.bookings.quota_checks",
    "calendars": "exchange.calendars",
    "carriers": "council.carriers",
    "carriers.limit": "booking.carrier_limits.rules",
    "cds": "exchange.cds",
    "city": "council.city",
    "cli.checkup": "operations.doctor",
    "cli.data_folder": "operations.servers.data_folder",
    "cli.embedded": "operations.servers.embedded",
    "cli.processes": "operations.servers.supervisor",
    "cli.server_programs": "operations.servers.server_programs",
    "core.admission": "core.limits.admission",
    "core.aside": "core.db.side_pool",
    "core.audit": "core.identity.audit",
    "core.auth": "core.identity.auth",
    "core.body_limit": "core.limits.body_limit",
    "core.callers": "core.limits.callers",
    "core.clock": "core.time.clock",
    "core.counters": "core.telemetry.counters",
    "core.database": "core.db.database",
    "core.downloads": "core.http.downloads",
    "core.fields": "core.http.fields",
    "core.idempotency": "core.http.idempotency",
    "core.json_limits": "core.limits.json_limits",
    "core.language": "core.languages.language",
    "core.links": "core.identity.links",
    "core.logs": "core.telemetry.logs",
    "core.observing": "core.http.call_log",
    "core.openapi": "core.http.openapi",
    "core.paging": "core.http.paging",
    "core.periods": "core.http.periods",
    "core.proxies": "core.http.proxies",
    "core.rate_limit": "core.limits.rate_limit",
    "core.redaction": "core.telemetry.redaction",
    "core.refusals": "core.http.refusals",
    "core.routing": "core.http.routing",
    "core.schema": "core.db.schema",
    "core.spans": "core.time.spans",
    "core.turns": "core.limits.concurrency_limit",
    "core.watchdog": "core.db.watchdog",
    "enforcement": "kerbside.enforcement",
    "engine.allocation.cbc_process": "engine.toolkit.cbc_process",
    "engine.allocation.jit": "engine.toolkit.jit",
    "engine.allocation.mps": "engine.toolkit.mps",
    "engine.tours.kernel": "engine.toolkit.allocating_jit",
    "events": "notify.events",
    "exports": "exchange.exports",
    "health": "operations.health",
    "keys": "access.keys",
    "mail": "notify.mail",
    "metrics": "operations.metrics",
    "no_shows": "kerbside.no_shows",
    "no_shows.limits": "booking.carrier_limits.service",
    "no_shows.routes": "booking.carrier_limits.routes",
    "no_shows.schemas": "booking.carrier_limits.schemas",
    "priorities": "council.priorities",
    "quotas": "council.quotas",
    "records": "operations.privacy",
    "reports": "planning.reports",
    "requests": "booking.requests",
    "standing": "booking.standing",
    "street": "booking.area_changes",
    "street.routes": "council.areas.routes",
    "studies.first_come.street": "studies.first_come.one_day",
    "study_jobs": "planning.study_jobs",
    "study_kinds": "planning.study_kinds",
    "tables": "operations.tables",
    "tours": "booking.tours",
    "tours.errands": "booking.tours.stops",
    "uploads": "exchange.uploads",
    "waiting": "booking.waiting",
    "web.carrier.tour_form": "web.carrier.rounds",
}
# By a module's old path: the names in it that have changed too.
RENAMES = {
    "allocations.schemas": {"Options": "SolveOptions"},
    "allocations.sheet": {"Sheet": "AreaInput", "Wish": "RequestRow", "read_sheet": "read_area_input"},
    "allocations.solving": {"solve_sheet": "solve_area"},
    "area_files.swaps": {"mend_swaps": "mend_swapped_coordinates"},
    "core.aside": {"run_aside": "run_on_side_pool", "ask_aside": "await_on_side_pool"},
    "core.turns": {"Turns": "ConcurrencyLimit", "slow_turn": "one_slow_call"},
    "events.outbox": {"News": "NewEvent", "tell": "record_events", "telling_values": "event_values"},
    "study_kinds.consolidation.inputs": {"Options": "ConsolidationOptions"},
    "study_kinds.continuity.inputs": {"Options": "ContinuityOptions"},
    "study_kinds.sharing.inputs": {"Options": "SharingOptions"},
    "study_kinds.two_tier.inputs": {"Options": "TwoTierOptions"},
    "tours.errands": {"Errand": "AskedStop", "Way": "Candidate", "read_errands": "read_stops"},
    "uploads.request_rows": {"read_wishes": "read_requests", "Wish": "UploadedRequest"},
}


def new_path(old: str) -> str | None:
    """Where a module of the release is now, or `None` if it has not moved."""
    steps = old.removeprefix("app.").split(".")
    for count in range(len(steps), 0, -1):
        if moved := MOVES.get(".".join(steps[:count])):
            return ".".join(["app", moved, *steps[count:]])
    return None


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        new = new_path(name) if name.startswith("app.") else None
        if new is None or (found := find_spec(new)) is None:
            return None
        return ModuleSpec(name, self, origin=new, is_package=found.submodule_search_locations is not None)

    def exec_module(self, module: ModuleType) -> None:
        """A module becomes the very same object under both names, so that setting an attribute works too.

        A package stays an empty one under its old name, so that its modules are looked up by their old paths.
        """
        old, new = module.__name__, str(new_path(module.__name__))
        warnings.warn(f"{old} has moved to {new}", DeprecationWarning, stacklevel=2)
        if not hasattr(module, "__path__"):
            sys.modules[old] = moved = importlib.import_module(new)
            for was, now in RENAMES.get(old.removeprefix("app."), {}).items():
                setattr(moved, was, getattr(moved, now))


def install() -> None:
    sys.meta_path.insert(0, _MovedModules())
