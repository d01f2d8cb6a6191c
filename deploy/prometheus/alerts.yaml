groups:
  - name: gncd
    rules:
      - alert: GncdSlowSteps
        expr: histogram_quantile(0.99, sum by (service, le) (rate(gncd_step_latency_seconds_bucket{service=~"navigation|attitude"}[5m]))) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "One step in a hundred takes more than 50 ms." }
      - alert: GncdMissedDeadlines
        expr: sum by (service) (increase(gncd_missed_deadlines_total[5m])) > 5
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "Replies come after the next step is due." }
      - alert: GncdSolverFailures
        # The second half is for a series that has failed before its first scrape.
        expr: >-
          sum by (service) (
            increase(gncd_steps_total{status="failed"}[5m]) > 0
            or gncd_steps_total{status="failed"} > 0 unless gncd_steps_total{status="failed"} offset 5m
          )
        for: 0m
        labels: { severity: critical }
        annotations: { summary: "A solver has failed, and its actuators were switched off." }
      - alert: GncdNavigationLost
        expr: sum by (service) (rate(gncd_steps_total{service="navigation",status="lost"}[2m])) > 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "A filter does not trust its estimate." }
      - alert: GncdDown
        expr: up{job="gncd"} == 0 or absent(up{job="gncd"})
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "A server does not answer its scrape, or there is none." }
      - alert: GncdRefusingCalls
        expr: sum by (reason) (increase(gncd_refused_calls_total{reason!="credentials"}[5m])) > 0
        for: 0m
        labels: { severity: warning }
        annotations: { summary: "Calls are refused because a server is at a limit." }
      - alert: GncdRefusedCredentials
        expr: sum(increase(gncd_refused_calls_total{reason="credentials"}[5m])) > 0
        for: 0m
        labels: { severity: warning }
        annotations: { summary: "Calls came with a missing or wrong token." }
      - alert: GncdLeapTableExpired
        expr: min(gncd_leap_table_expiry_seconds) < time()
        for: 0m
        labels: { severity: warning }
        annotations: { summary: "The table of leap seconds has expired." }
