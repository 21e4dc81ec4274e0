groups:
  - name: ankerdb
    rules:
      - alert: AnkerDown
        expr: up{job="ankerdb"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The server does not answer.

      # anker_log_failed exists only from the end of recovery to the start of the shutdown.
      - alert: AnkerNotReady
        expr: up{job="ankerdb"} == 1 unless anker_log_failed{job="ankerdb"}
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Recovery or the shutdown has taken over ten minutes.

      - alert: AnkerLogFailed
        expr: anker_log_failed{job="ankerdb"} == 1
        labels: {severity: critical}
        annotations:
          summary: All commits fail. Repair the disk and restart the server.

      - alert: AnkerRestarting
        expr: changes(process_start_time_seconds{job="ankerdb"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: The server keeps restarting. Look for a crash or a lack of memory.

      - alert: AnkerCheckpointsFailing
        expr: increase(anker_checkpoint_failures_total{job="ankerdb"}[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Checkpoints fail, so the log grows. Free some space or repair the disk.

      - alert: AnkerSlowLogSync
        expr: histogram_quantile(0.99, rate(anker_log_sync_seconds_bucket{job="ankerdb"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of the log's syncs take more than 100 ms.

      - alert: AnkerManyConflicts
        expr: |
          sum without (cause) (rate(anker_aborts_total{job="ankerdb", cause=~"serialization|deadlock"}[5m]))
            > 1 + 0.1 * rate(anker_commits_total{job="ankerdb"}[5m])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Conflicts abort more than one transaction for every ten commits.

      - alert: AnkerOldSnapshot
        expr: anker_snapshot_age_seconds{job="ankerdb"} > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A snapshot has held memory for over an hour. Look in pg_stat_activity.

      - alert: AnkerSnapshotFallbacks
        expr: rate(anker_snapshot_fallbacks_total{job="ankerdb"}[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Scans are denied views. End long queries or raise vm.max_map_count.

      - alert: AnkerFewDescriptors
        expr: process_open_fds{job="ankerdb"} / process_max_fds{job="ankerdb"} > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 80% of the file descriptors are in use.

      - alert: AnkerMemoryRefusals
        expr: increase(anker_memory_refusals_total{job="ankerdb"}[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Work is refused at the memory limit. Remove data or raise --memory-limit.

      - alert: AnkerLoginFailures
        expr: rate(anker_login_failures_total{job="ankerdb"}[5m]) > 0.2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Log-ins keep failing.

      - alert: AnkerSubscriptionBehind
        expr: anker_subscription_lag_seconds{job="ankerdb"} > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A subscription is far behind, and its publisher has to keep its log. See anker_subscriptions.
