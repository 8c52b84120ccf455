"""Quotas and priorities. The API replaces each list whole; these pages add or remove one rule."""

from fastapi import Response
from sqlalchemy import func, select

from app.core.errors import validated
from app.core.languages.language import _
from app.council.priorities import routes as priorities
from app.council.priorities.models import Priority
from app.council.priorities.schemas import PrioritiesIn, PriorityRule
from app.council.quotas import recommended
from app.council.quotas import routes as quotas
from app.council.quotas.models import LIMITS, Quota
from app.council.quotas.schemas import QuotaRule, QuotasIn, RecommendedQuery
from app.web.council.common import active_carriers, marking, paged, pages_at, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/settings")


def _quotas(visit: Visit) -> list[QuotaRule]:
    """An erased carrier's rules are left out, since no list may name it."""
    kept = None, *active_carriers(visit.db)
    rows = visit.db.scalars(select(Quota).order_by(Quota.id))
    return [QuotaRule.of(row) for row in rows if row.carrier_id in kept]


def _priorities(visit: Visit) -> list[PriorityRule]:
    kept = None, *active_carriers(visit.db)
    rows = visit.db.scalars(select(Priority).order_by(Priority.weight.desc(), Priority.id))
    return [PriorityRule.of(row) for row in rows if row.carrier_id in kept]


def _lock_rules(visit: Visit) -> None:
    """Makes officers take turns. Otherwise one of two changes made at once would be lost."""
    visit.db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended("council's rules", 0))))


@pages.get("/quotas")
def list_quotas(visit: Visit) -> Response:
    listed = paged(visit, _quotas(visit))
    advice = None if recommended.are_set(visit.db, visit.city) else recommended.apply(visit.db, dry_run=True)
    return show(visit, "settings/quotas", listed=listed, carriers=active_carriers(visit.db), advice=advice)


@pages.post("/quotas/recommended", again=list_quotas)
def set_recommended(visit: Visit) -> Done:
    _lock_rules(visit)
    visit.run(quotas.set_recommended_rules, query=RecommendedQuery())
    return Done(f"{pages.prefix}/quotas", _("The recommended rules are set."))


def _replace_quota(visit: Visit, rule: QuotaRule, *new: QuotaRule) -> Done:
    _lock_rules(visit)
    others = [each for each in _quotas(visit) if (each.carrier, each.per) != (rule.carrier, rule.per)]
    with marking("carrier"):
        visit.run(quotas.set_quotas, body=validated(QuotasIn, {"items": [*others, *new]}))
    return Done(f"{pages.prefix}/quotas", _("Saved.") if new else _("The rule is removed."))


@pages.post("/quotas", again=list_quotas)
def set_quota(visit: Visit) -> Done:
    rule = visit.read(QuotaRule)
    # A carrier's own rule may be empty, which frees it from the general one.
    if {rule.carrier, *(getattr(rule, name) for name in LIMITS)} == {None}:
        raise FormErrors({"minutes_per_day": _("Fill in at least one limit.")})
    return _replace_quota(visit, rule, rule)


@pages.post("/quotas/remove", again=list_quotas)
def remove_quota(visit: Visit) -> Done:
    return _replace_quota(visit, visit.read(QuotaRule))


@pages.get("/priorities")
def list_priorities(visit: Visit) -> Response:
    listed = paged(visit, _priorities(visit))
    return show(visit, "settings/priorities", listed=listed, carriers=active_carriers(visit.db))


def _replace_priority(visit: Visit, rule: PriorityRule, *new: PriorityRule) -> Done:
    _lock_rules(visit)
    others = [each for each in _priorities(visit) if each.model_copy(update={"weight": rule.weight}) != rule]
    with marking("carrier"):
        visit.run(priorities.set_priorities, body=validated(PrioritiesIn, {"items": [*others, *new]}))
    return Done(f"{pages.prefix}/priorities", _("Saved.") if new else _("The rule is removed."))


@pages.post("/priorities", again=list_priorities)
def set_priority(visit: Visit) -> Done:
    if not any(visit.form.get(name, "").strip() for name in ("carrier", "vehicle_kind", "goods")):
        raise FormErrors({"vehicle_kind": _("Name a kind of vehicle, a kind of goods or a carrier.")})
    rule = visit.read(PriorityRule)
    return _replace_priority(visit, rule, rule)


@pages.post("/priorities/remove", again=list_priorities)
def remove_priority(visit: Visit) -> Done:
    return _replace_priority(visit, visit.read(PriorityRule))
