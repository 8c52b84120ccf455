"""The Celery app. Its messages are only hints: the work itself is rows in Postgres."""

from celery import Celery

from app.core.settings import settings

celery = Celery("baybook")
celery.conf.update(
    broker_url=settings().require("broker_url"),
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 2, "max_retries": 1},
    task_ignore_result=True,
    task_publish_retry=False,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)
