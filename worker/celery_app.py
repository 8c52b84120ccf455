"""The Celery app. Its messages are only hints: the work itself is rows in Postgres.

So a message is acknowledged when its task begins, and nothing waits for the broker's visibility time-out.
"""

import ssl

from celery import Celery

from app.core.settings import settings

# Kombu's default is to wait for ever on a broker that has gone silent. A sound one answers in milliseconds.
SILENCE_SECONDS = 5

_url = settings().require("broker_url")
celery = Celery("baybook")
celery.conf.update(
    broker_url=_url,
    # Left to itself, kombu would accept any certificate. `ssl_` options in the URL replace this.
    broker_use_ssl=_url.startswith("rediss:") and {"ssl_cert_reqs": ssl.CERT_REQUIRED},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # A broker that refuses commands for a while, being full or a replica, would otherwise end the worker.
    broker_channel_error_retry=True,
    broker_transport_options={
        "socket_connect_timeout": 2,
        "socket_timeout": SILENCE_SECONDS,
        "health_check_interval": SILENCE_SECONDS,
        "max_retries": 0,
    },
    task_ignore_result=True,
    task_publish_retry=False,
    worker_prefetch_multiplier=1,
    # Celery kills a new pool process that is not up in 4 seconds, which a machine busy solving can miss.
    worker_proc_alive_timeout=30,
    # It cancels only tasks that are acknowledged late, so none here. Unset, it warns at each reconnection.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)
