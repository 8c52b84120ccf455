# Prometheus rules for baybook, scraped as the job `baybook`. See docs/guides/operator/monitoring.md.
# Every API process gives the figures of the whole service, so instances are joined with max, never with sum.
groups:
  - name: baybook
    rules:
      - alert: BaybookDown
        expr: max(up{job="baybook"}) == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: No API process answers, or the database is down. Run `baybook doctor`.
      - alert: BaybookNightOverdue
        expr: max(baybook_days_overdue) > 0
        for: 10m
        labels: {severity: page}
        annotations:
          summary: Requests are unanswered past their due time. Look at the scheduler and the solve worker.
      - alert: BaybookRunFailing
        expr: max(baybook_runs_failing) > 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: An area's allocation keeps failing. Its error is in the solve worker's log.
      - alert: BaybookCallsFailing
        expr: >
          sum(max without (instance) (rate(baybook_http_requests_total{status=~"5.."}[5m])))
          / sum(max without (instance) (rate(baybook_http_requests_total[5m]))) > 0.02
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Over 2% of calls get a 500 or a 503.
      - alert: BaybookBookingSlow
        expr: >
          histogram_quantile(0.99, max by (le) (
          rate(baybook_http_request_duration_seconds_bucket{method="POST", route="/v1/bookings"}[5m]))) > 1
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: One booking in a hundred takes over a second.
      - alert: BaybookPushStalled
        expr: max(baybook_queue_age_seconds{queue="push"}) > 300
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Webhooks wait although their receivers are well. Look at the broker and the push worker.
      - alert: BaybookMailStalled
        expr: max(baybook_queue_age_seconds{queue="mail"}) > 3600
        labels: {severity: ticket}
        annotations:
          summary: Mail has waited for an hour. GET /v1/admin/mail?unsent=true says why.
      - alert: BaybookWebhooksFailing
        expr: >
          max(rate(baybook_webhook_failures_total[15m])) / max(rate(baybook_webhook_calls_total[15m])) > 0.5
          and max(baybook_webhooks_failing) >= 3
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: Several receivers fail at once. Look at the push worker's way out to the internet.
      - alert: BaybookPlansUnproven
        expr: max(baybook_solver_gap_ratio{of="mean"}) > 0.1
        labels: {severity: ticket}
        annotations:
          summary: The latest plans may be over 10% from the best. Give the night more time or more cores.
