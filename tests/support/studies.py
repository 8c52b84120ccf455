"""Studies through the service, with this process as the scheduler and the worker."""

from app.core.db.database import in_transaction
from app.planning.study_jobs import running
from app.planning.study_jobs.schedule import studies_to_dispatch
from app.web.studies import EXAMPLES


def example(kind):
    return min(EXAMPLES.glob(f"{kind}.*")).read_bytes()


def send(council, kind, file=None, **options):
    content, headers = example(kind) if file is None else file, {"Authorization": f"Bearer {council.key}"}
    return council.http.post(f"/v1/admin/studies/{kind}", content=content, params=options, headers=headers)


def run_studies():
    while study_ids := in_transaction(studies_to_dispatch):
        for study_id in study_ids:
            running.execute(study_id)
