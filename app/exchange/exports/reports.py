"""The reports, and an allocation's areas, as tables with the fields of their JSON items."""

from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations.answers import FairnessRow
from app.booking.allocations.fairness import fairness_report
from app.booking.allocations.schemas import AllocationOut
from app.booking.allocations.service import get_allocation
from app.core.city import City
from app.core.http.downloads import Download
from app.exchange.exports.files import file_of_items
from app.exchange.exports.schemas import ExportQuery, FairnessExport, SpotsExport, UsageExport
from app.planning.reports.schemas import SpotAdvice, Usage
from app.planning.reports.spots import spot_advice
from app.planning.reports.usage import usage as usage_report

_OF_AN_AREA = (
    *("area", "state", "objective", "status", "value", "bound"),
    *("confirmed", "moved", "declined", "total_shift", "seconds", "error"),
)


def usage(db: Session, city: City, query: UsageExport) -> Download:
    report = usage_report(db, city, query)
    name = f"usage-by-{query.by}-{report.first}-to-{report.last}"
    return file_of_items(name, query, list(Usage.model_fields), report.items)


def spots(db: Session, city: City, query: SpotsExport) -> Download:
    report = spot_advice(db, city, query)
    name = f"spots-{report.first}-to-{report.last}"
    return file_of_items(name, query, list(SpotAdvice.model_fields), report.items)


def fairness(db: Session, city: City, carrier_id: UUID | None, query: FairnessExport) -> Download:
    report = fairness_report(db, city, query, carrier_id)
    name = f"fairness-{report.first}-to-{report.last}"
    return file_of_items(name, query, list(FairnessRow.model_fields), report.items)


def allocation(db: Session, city: City, allocation_id: UUID, query: ExportQuery) -> Download:
    shown = AllocationOut.with_areas(get_allocation(db, allocation_id), city)
    name = f"{'dry-run' if shown.dry_run else 'allocation'}-{shown.date}"
    return file_of_items(name, query, _OF_AN_AREA, shown.areas)
