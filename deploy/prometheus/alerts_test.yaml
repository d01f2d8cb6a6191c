# promtool test rules alerts_test.yaml
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - { series: 'gncd_step_latency_seconds_bucket{service="attitude",le="0.05"}', values: 0+50x20 }
      - { series: 'gncd_step_latency_seconds_bucket{service="attitude",le="0.1"}', values: 0+100x20 }
      - { series: 'gncd_step_latency_seconds_bucket{service="attitude",le="+Inf"}', values: 0+100x20 }
    alert_rule_test:
      - { alertname: GncdSlowSteps, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdSlowSteps
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, service: attitude }
            exp_annotations: { summary: "One step in a hundred takes more than 50 ms." }
  - interval: 1m
    input_series:
      - { series: 'gncd_missed_deadlines_total{service="loop"}', values: 0+3x20 }
    alert_rule_test:
      - { alertname: GncdMissedDeadlines, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdMissedDeadlines
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, service: loop }
            exp_annotations: { summary: "Replies come after the next step is due." }
  - interval: 1m
    input_series:
      - { series: 'gncd_steps_total{service="orbit",status="failed"}', values: 0+1x20 }
    alert_rule_test:
      - { alertname: GncdSolverFailures, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdSolverFailures
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, service: orbit }
            exp_annotations: { summary: "A solver has failed, and its actuators were switched off." }
  - interval: 1m
    input_series:
      - { series: 'gncd_steps_total{service="navigation",status="lost"}', values: 0+10x20 }
    alert_rule_test:
      - { alertname: GncdNavigationLost, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdNavigationLost
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, service: navigation }
            exp_annotations: { summary: "A filter does not trust its estimate." }
  - interval: 1m
    input_series:
      - { series: 'gncd_steps_total{service="orbit",status="failed"}', values: _x5 1x20 }
    alert_rule_test:
      - { alertname: GncdSolverFailures, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdSolverFailures
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, service: orbit }
            exp_annotations: { summary: "A solver has failed, and its actuators were switched off." }
  - interval: 1m
    input_series:
      - { series: 'up{job="gncd",instance="a"}', values: 1 0x20 }
    alert_rule_test:
      - { alertname: GncdDown, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, job: gncd, instance: a }
            exp_annotations: { summary: "A server does not answer its scrape, or there is none." }
  - interval: 1m
    input_series:
      - { series: 'gncd_refused_calls_total{reason="overload"}', values: 0+1x20 }
    alert_rule_test:
      - { alertname: GncdRefusingCalls, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdRefusingCalls
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, reason: overload }
            exp_annotations: { summary: "Calls are refused because a server is at a limit." }
  - interval: 1m
    input_series:
      - { series: 'gncd_refused_calls_total{reason="credentials"}', values: 0x12 1x8 }
    alert_rule_test:
      - { alertname: GncdRefusedCredentials, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdRefusedCredentials
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "Calls came with a missing or wrong token." }
  - interval: 1m
    input_series:
      - { series: 'gncd_leap_table_expiry_seconds', values: 300x20 }
    alert_rule_test:
      - { alertname: GncdLeapTableExpired, eval_time: 0m, exp_alerts: [] }
      - alertname: GncdLeapTableExpired
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The table of leap seconds has expired." }
