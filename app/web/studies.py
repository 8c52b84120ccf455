"""The council's planning studies."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from uuid import UUID

from fastapi import Response
from pydantic_core import to_json
from sqlalchemy import select

from app.core.http.downloads import Download
from app.core.identity.auth import Role
from app.core.languages.language import N_, _
from app.planning import study_kinds
from app.planning.study_jobs import routes, service
from app.planning.study_jobs.models import Kind, Study
from app.planning.study_jobs.schemas import StudyOut
from app.web.pages import Pages, no_such_page
from app.web.visit import Done, Visit

pages = Pages("/council/studies", [Role.ADMIN])

EXAMPLES = Path(study_kinds.__file__).with_name("examples")
STUDIES_LISTED, ROWS_SHOWN = 200, 300
ABOUT = {
    Kind.SHARING: (
        N_("Shared customers"),
        N_("What carriers save if they hand over orders at customers that several of them serve."),
    ),
    Kind.CONTINUITY: (
        N_("Continuity"),
        N_("What it costs to promise each carrier a share of its own orders, of its work or of its profit."),
    ),
    Kind.CONSOLIDATION: (
        N_("Consolidation centre"),
        N_("What a centre that delivers for all carriers saves, and how many must take part."),
    ),
    Kind.TWO_TIER: (
        N_("Two-tier service"),
        N_("The trucks and timetables that bring freight to satellites, where small vehicles take over."),
    ),
}
_CHOICES = {
    "search": N_("Search, for any size"),
    "exact": N_("Exact, for small cases"),
    "fixed": N_("Fixed"),
    "flexible": N_("At any satellite and period that suits"),
    "uncontrolled": N_("Trucks leave after their last stop"),
    "controlled": N_("A limited number, which return and reload"),
    "by_load": N_("Longer for a larger load"),
}
_STARTS: dict[Kind, Callable[..., StudyOut]] = {
    Kind.SHARING: routes.study_sharing,
    Kind.CONTINUITY: routes.study_continuity,
    Kind.CONSOLIDATION: routes.study_consolidation,
    Kind.TWO_TIER: routes.study_two_tier,
}


def _kind(name: str) -> Kind:
    if name not in ABOUT:
        raise no_such_page()
    return Kind(name)


def _example(kind: Kind) -> Path:
    return min(EXAMPLES.glob(f"{kind}.*"))


def _options(kind: Kind) -> Iterator[dict[str, Any]]:
    """As JSON Schema describes each, with its `name`. The study's own name is asked for apart."""
    query = service.INTAKES[kind].query
    schema = query.model_json_schema()
    for name, about in schema["properties"].items():
        if title := query.model_fields[name].title:
            shape = about.get("anyOf", [about])[0]
            shape = schema["$defs"][shape["$ref"].rpartition("/")[2]] if "$ref" in shape else shape
            yield {"name": name, "title": title, "default": about.get("default")} | {
                "type": shape.get("type"),
                "choices": {value: _(_CHOICES[value]) for value in shape.get("enum", ())},
            }


@pages.get()
def list_studies(visit: Visit) -> Response:
    studies = visit.db.scalars(select(Study).order_by(Study.id.desc()).limit(STUDIES_LISTED)).all()
    return visit.page("studies/list.html", studies=studies, about=ABOUT)


@pages.get("/new/{kind}")
def study_form(visit: Visit, kind: str) -> Response:
    return visit.page(
        "studies/new.html", kind=kind, about=ABOUT[_kind(kind)], options=list(_options(Kind(kind)))
    )


@pages.get("/new/{kind}/example")
def download_example(visit: Visit, kind: str) -> Download:
    path = _example(_kind(kind))
    return Download(path.name, "application/octet-stream", lambda db: iter([path.read_bytes()]))


@pages.post("/new/{kind}", again=study_form, takes_file=True, limiter=routes.READING)
def start_study(visit: Visit, kind: str) -> Done:
    query = visit.read(service.INTAKES[_kind(kind)].query)
    file = _example(Kind(kind)).read_bytes() if "example" in visit.form else visit.file()
    return Done(f"/council/studies/{visit.run(_STARTS[Kind(kind)], query=query, file=file).id}")


@pages.get("/{id:uuid}")
def show_study(visit: Visit, id: UUID) -> Response:
    study = service.get_study(visit.db, id)
    return visit.page("studies/study.html", study=study, about=ABOUT[Kind(study.kind)], most_rows=ROWS_SHOWN)


@pages.get("/{id:uuid}/plot")
def show_plot(visit: Visit, id: UUID) -> Download:
    return visit.run(routes.get_plot, id=id)


@pages.get("/{id:uuid}/result")
def download_result(visit: Visit, id: UUID) -> Download:
    study = visit.run(routes.get_study, id=id)
    return Download(f"{study.kind}.json", "application/json", lambda db: iter([to_json(study.result)]))


@pages.get("/{id:uuid}/days")
def download_days(visit: Visit, id: UUID) -> Download:
    return visit.run(routes.get_day_files, id=id)


@pages.post("/{id:uuid}/remove", again=list_studies)
def remove_study(visit: Visit, id: UUID) -> Done:
    visit.run(routes.remove_study, id=id)
    return Done("/council/studies", _("The study is removed."))
