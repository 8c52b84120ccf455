"""Planning studies as jobs: by route, and from the council's pages."""

import json
from io import BytesIO
from zipfile import ZipFile

import pytest

from app.core.db.database import in_transaction
from app.formats.day_json import day_from_json
from app.planning.study_jobs import running, service
from app.planning.study_jobs.schedule import studies_to_dispatch
from tests.support.clients import ok, refused
from tests.support.studies import run_studies, send

# The first trade of the thesis' case, for which the formula gives 10.793 and 9.567 a customer.
TRADE = {"area_km2": 0.64, "depot_km": 10, "stops_per_trip": 7, "customers": [4] * 11}
TRADE |= {"trunk_factor": 1.8, "centre_factor": 0.08}


def path(study):
    return f"/v1/admin/studies/{study['id']}"


def test_a_study_is_queued_and_then_has_its_result_and_plot(council):
    study = ok(send(council, "consolidation", json.dumps(TRADE), name="Food", step=0.2), 202)
    assert (study["status"], ok(council.get(path(study)))["result"]) == ("queued", None)
    refused(council.get(f"{path(study)}/plot"), 409, "no_result")
    run_studies()
    result = ok(council.get(path(study)))["result"]
    assert [result[key] / 44 for key in ("cost_alone", "cost_with_centre")] == pytest.approx(
        [10.793, 9.567], abs=1e-3
    )
    assert council.get(f"{path(study)}/plot").content.startswith(b"\x89PNG")
    refused(council.get(f"{path(study)}/days"), 409, "no_day_files")
    ok(council.delete(path(study)))
    assert council.all("/v1/admin/studies") == []


@pytest.mark.parametrize("kind", ["sharing", "two-tier"])
def test_a_plan_comes_back_as_day_files(council, kind):
    study = ok(send(council, kind, seconds=2), 202)
    run_studies()
    with ZipFile(BytesIO(council.get(f"{path(study)}/days").content)) as archive:
        days = [day_from_json(json.loads(archive.read(name))) for name in archive.namelist()]
    assert days
    assert all(day.requests for day in days)


def test_bad_input_is_refused_at_once_and_the_queue_is_bounded(council, monkeypatch):
    refused(send(council, "consolidation", json.dumps(TRADE | {"area_km2": 0})), 422, "bad_file", "area_km2")
    for kind in service.INTAKES:
        refused(send(council, kind, b"\x00\x01"), 422, "bad_file")
    assert council.all("/v1/admin/studies") == []
    monkeypatch.setattr(service, "MOST_UNFINISHED", 1)
    ok(send(council, "consolidation"), 202)
    refused(send(council, "consolidation"), 409, "too_many_studies")


def test_floors_that_cannot_hold_give_no_result(council):
    reply = send(council, "continuity", keep_profit=5, seconds=2)
    if reply.status_code == 202:
        run_studies()
        study = ok(council.get(path(reply.json())))
        assert (study["status"], study["result"], "profit" in study["error"]) == ("failed", None, True)
    else:
        refused(reply, 422, "bad_file", "profit")


@pytest.mark.parametrize(("deaths", "status"), [(2, "done"), (3, "failed")])
def test_a_study_is_taken_up_again_unless_it_keeps_stopping_its_worker(council, time, deaths, status):
    study = ok(send(council, "consolidation"), 202)
    for _ in range(deaths):
        (study_id,) = in_transaction(studies_to_dispatch)
        running._begin(study_id)
        assert in_transaction(studies_to_dispatch) == []
        time.advance(seconds=20)
    run_studies()
    assert ok(council.get(path(study)))["status"] == status


@pytest.mark.parametrize(
    "title", ["Shared customers", "Continuity", "Consolidation centre", "Two-tier service"]
)
def test_an_officer_tries_each_example(officer, title):
    form = officer.get("/council/studies").follow(title)
    form.press("Start", file=b"nonsense").shows("File:", status=422)
    quick = {"seconds": "2"} if form.html.select("[name=seconds]") else {}
    waiting = form.press("Try the example", name="Old town", **quick).shows("waiting for its turn")
    run_studies()
    done = waiting.follow("Look again").shows("Old town", "Done")
    assert done.html.select("table td.number")
    assert done.follow("Download the result").reply.json()
