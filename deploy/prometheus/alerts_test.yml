# For promtool test rules. Each alert is quiet at first, then fires for the instance "bad" and not for "good".
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ankerdb", instance="bad"}', values: 1 0x10}
      - {series: 'up{job="ankerdb", instance="good"}', values: 1 0 1x9}
    alert_rule_test:
      - {alertname: AnkerDown, eval_time: 1m}
      - alertname: AnkerDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: critical}
            exp_annotations:
              summary: The server does not answer.

  - interval: 1m
    input_series:
      - {series: 'up{job="ankerdb", instance="bad"}', values: 1x20}
      - {series: 'up{job="ankerdb", instance="good"}', values: 1x20}
      - {series: 'anker_log_failed{job="ankerdb", instance="good"}', values: _x5 0x15}
    alert_rule_test:
      - {alertname: AnkerNotReady, eval_time: 9m}
      - alertname: AnkerNotReady
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: critical}
            exp_annotations:
              summary: Recovery or the shutdown has taken over ten minutes.

  - interval: 1m
    input_series:
      - {series: 'anker_log_failed{job="ankerdb", instance="bad"}', values: 0 0 1}
      - {series: 'anker_log_failed{job="ankerdb", instance="good"}', values: 0 0 0}
    alert_rule_test:
      - {alertname: AnkerLogFailed, eval_time: 1m}
      - alertname: AnkerLogFailed
        eval_time: 2m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: critical}
            exp_annotations:
              summary: All commits fail. Repair the disk and restart the server.

  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="ankerdb", instance="bad"}', values: 0 60 120 180}
      - {series: 'process_start_time_seconds{job="ankerdb", instance="good"}', values: 0 60 60 60}
    alert_rule_test:
      - {alertname: AnkerRestarting, eval_time: 2m}
      - alertname: AnkerRestarting
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: The server keeps restarting. Look for a crash or a lack of memory.

  - interval: 1m
    input_series:
      - {series: 'anker_checkpoint_failures_total{job="ankerdb", instance="bad"}', values: 0+6x10}
      - {series: 'anker_checkpoint_failures_total{job="ankerdb", instance="good"}', values: 0 1x10}
    alert_rule_test:
      - {alertname: AnkerCheckpointsFailing, eval_time: 4m}
      - alertname: AnkerCheckpointsFailing
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Checkpoints fail, so the log grows. Free some space or repair the disk.

  - interval: 1m
    input_series:
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="bad", le="0.0512"}', values: 0+90x20}
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="bad", le="0.4096"}', values: 0+100x20}
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="bad", le="+Inf"}', values: 0+100x20}
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="good", le="0.0512"}', values: 0+999x20}
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="good", le="0.4096"}', values: 0+1000x20}
      - {series: 'anker_log_sync_seconds_bucket{job="ankerdb", instance="good", le="+Inf"}', values: 0+1000x20}
    alert_rule_test:
      - {alertname: AnkerSlowLogSync, eval_time: 9m}
      - alertname: AnkerSlowLogSync
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Over 1% of the log's syncs take more than 100 ms.

  - interval: 1m
    input_series:
      - {series: 'anker_commits_total{job="ankerdb", instance="bad"}', values: 0+6000x20}
      - {series: 'anker_aborts_total{job="ankerdb", instance="bad", cause="serialization"}', values: 0+600x20}
      - {series: 'anker_aborts_total{job="ankerdb", instance="bad", cause="deadlock"}', values: 0+600x20}
      - {series: 'anker_commits_total{job="ankerdb", instance="good"}', values: 0+6000x20}
      - {series: 'anker_aborts_total{job="ankerdb", instance="good", cause="serialization"}', values: 0+300x20}
      - {series: 'anker_aborts_total{job="ankerdb", instance="good", cause="rollback"}', values: 0+6000x20}
    alert_rule_test:
      - {alertname: AnkerManyConflicts, eval_time: 9m}
      - alertname: AnkerManyConflicts
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Conflicts abort more than one transaction for every ten commits.

  - interval: 1m
    input_series:
      - {series: 'anker_snapshot_age_seconds{job="ankerdb", instance="bad"}', values: 3590+60x10}
      - {series: 'anker_snapshot_age_seconds{job="ankerdb", instance="good"}', values: 3590 3650 0x9}
    alert_rule_test:
      - {alertname: AnkerOldSnapshot, eval_time: 5m}
      - alertname: AnkerOldSnapshot
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: A snapshot has held memory for over an hour. Look in pg_stat_activity.

  - interval: 1m
    input_series:
      - {series: 'anker_snapshot_fallbacks_total{job="ankerdb", instance="bad"}', values: 0+5x20}
      - {series: 'anker_snapshot_fallbacks_total{job="ankerdb", instance="good"}', values: 0 50x20}
    alert_rule_test:
      - {alertname: AnkerSnapshotFallbacks, eval_time: 14m}
      - alertname: AnkerSnapshotFallbacks
        eval_time: 17m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Scans are denied views. End long queries or raise vm.max_map_count.

  - interval: 1m
    input_series:
      - {series: 'process_open_fds{job="ankerdb", instance="bad"}', values: 900x10}
      - {series: 'process_max_fds{job="ankerdb", instance="bad"}', values: 1000x10}
      - {series: 'process_open_fds{job="ankerdb", instance="good"}', values: 700x10}
      - {series: 'process_max_fds{job="ankerdb", instance="good"}', values: 1000x10}
    alert_rule_test:
      - {alertname: AnkerFewDescriptors, eval_time: 4m}
      - alertname: AnkerFewDescriptors
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Over 80% of the file descriptors are in use.

  - interval: 1m
    input_series:
      - {series: 'anker_memory_refusals_total{job="ankerdb", instance="bad"}', values: 0x5 1x5}
      - {series: 'anker_memory_refusals_total{job="ankerdb", instance="good"}', values: 3x10}
    alert_rule_test:
      - {alertname: AnkerMemoryRefusals, eval_time: 5m}
      - alertname: AnkerMemoryRefusals
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Work is refused at the memory limit. Remove data or raise --memory-limit.

  - interval: 1m
    input_series:
      - {series: 'anker_login_failures_total{job="ankerdb", instance="bad"}', values: 0+120x15}
      - {series: 'anker_login_failures_total{job="ankerdb", instance="good"}', values: 0+2x15}
    alert_rule_test:
      - {alertname: AnkerLoginFailures, eval_time: 4m}
      - alertname: AnkerLoginFailures
        eval_time: 8m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: Log-ins keep failing.

  - interval: 1m
    input_series:
      - {series: 'anker_subscription_lag_seconds{job="ankerdb", instance="bad"}', values: 0+60x15}
      - {series: 'anker_subscription_lag_seconds{job="ankerdb", instance="good"}', values: 1x15}
    alert_rule_test:
      - {alertname: AnkerSubscriptionBehind, eval_time: 9m}
      - alertname: AnkerSubscriptionBehind
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: ankerdb, instance: bad, severity: warning}
            exp_annotations:
              summary: A subscription is far behind, and its publisher has to keep its log. See anker_subscriptions.
