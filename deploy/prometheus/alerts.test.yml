# Run with: promtool test rules deploy/prometheus/alerts.test.yml
# In each test, network a or instance x has the fault, and b or y comes close to it and must stay quiet.
rule_files:
  - alerts.yml

tests:
  - name: VvoDown
    interval: 1m
    input_series:
      - { series: 'up{job="vvo",instance="x"}', values: 0x60 }
      - { series: 'up{job="vvo",instance="y"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoDown, eval_time: 0m, exp_alerts: [] }
      - alertname: VvoDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, job: vvo, instance: x }
            exp_annotations:
              summary: "The controller x cannot be scraped."
              runbook: docs/runbook.md#vvodown

  - name: VvoNoLeader
    interval: 1m
    input_series:
      - { series: 'vvo_role{network="a",role="leading",instance="x"}', values: 0x60 }
      - { series: 'vvo_role{network="a",role="leading",instance="y"}', values: 0x60 }
      - { series: 'vvo_role{network="b",role="leading",instance="x"}', values: 0x60 }
      - { series: 'vvo_role{network="b",role="leading",instance="y"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoNoLeader, eval_time: 0m, exp_alerts: [] }
      - alertname: VvoNoLeader
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "No process leads a."
              runbook: docs/runbook.md#vvonoleader

  - name: VvoSeveralLeaders
    interval: 1m
    input_series:
      - { series: 'vvo_role{network="a",role="leading",instance="x"}', values: 1x60 }
      - { series: 'vvo_role{network="a",role="leading",instance="y"}', values: 1x60 }
      - { series: 'vvo_role{network="b",role="leading",instance="x"}', values: 0x60 }
      - { series: 'vvo_role{network="b",role="leading",instance="y"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoSeveralLeaders, eval_time: 0m, exp_alerts: [] }
      - alertname: VvoSeveralLeaders
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "More than one process leads a."
              runbook: docs/runbook.md#vvoseveralleaders

  - name: VvoNotInControl
    interval: 1m
    input_series:
      - { series: 'vvo_state{network="a",state="holding"}', values: 1x60 }
      - { series: 'vvo_mode{network="a",mode="automatic"}', values: 1x60 }
      - { series: 'vvo_state{network="b",state="holding"}', values: 1x60 }
      - { series: 'vvo_mode{network="b",mode="automatic"}', values: 0x60 }
    alert_rule_test:
      - { alertname: VvoNotInControl, eval_time: 2m, exp_alerts: [] }
      - alertname: VvoNotInControl
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "a is in automatic mode, and gets no commands."
              runbook: docs/runbook.md#vvonotincontrol

  - name: VvoNoAdvice
    interval: 1m
    input_series:
      - { series: 'vvo_state{network="a",state="waiting"}', values: 1x60 }
      - { series: 'vvo_mode{network="a",mode="advisory"}', values: 1x60 }
      - { series: 'vvo_state{network="b",state="waiting"}', values: 0x60 }
      - { series: 'vvo_mode{network="b",mode="advisory"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoNoAdvice, eval_time: 9m, exp_alerts: [] }
      - alertname: VvoNoAdvice
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "a is in advisory mode, and gets no advice."
              runbook: docs/runbook.md#vvonoadvice

  - name: VvoCyclesStopped
    interval: 1m
    input_series:
      - { series: 'vvo_cycles_total{network="a",outcome="steady"}', values: 0+60x10 600x50 }
      - { series: 'vvo_state{network="a",state="controlling"}', values: 1x60 }
      - { series: 'vvo_cycles_total{network="b",outcome="steady"}', values: 0+60x60 }
      - { series: 'vvo_state{network="b",state="controlling"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoCyclesStopped, eval_time: 14m, exp_alerts: [] }
      - alertname: VvoCyclesStopped
        eval_time: 17m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "a claims to be running, and no cycle ends."
              runbook: docs/runbook.md#vvocyclesstopped

  - name: VvoBusDown
    interval: 1m
    input_series:
      - { series: 'vvo_bus_connected{network="a"}', values: 0x60 }
      - { series: 'vvo_bus_connected{network="b"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoBusDown, eval_time: 0m, exp_alerts: [] }
      - alertname: VvoBusDown
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "a has no connection to its broker."
              runbook: docs/runbook.md#vvobusdown

  - name: VvoStoreFailed
    interval: 1m
    input_series:
      - { series: 'vvo_alarms{network="a",code="store_failed"}', values: 1x60 }
      - { series: 'vvo_alarms{network="b",code="store_failed"}', values: 0x60 }
      - { series: 'vvo_alarms{network="b",code="stale_data"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoStoreFailed, eval_time: 0m, exp_alerts: [] }
      - alertname: VvoStoreFailed
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, network: a }
            exp_annotations:
              summary: "The state of a cannot be stored, so no commands go out."
              runbook: docs/runbook.md#vvostorefailed

  - name: VvoLimitsViolated
    interval: 1m
    input_series:
      - { series: 'vvo_violations{network="a"}', values: 2x60 }
      - { series: 'vvo_violations{network="b"}', values: 3x10 0 3x49 }
    alert_rule_test:
      - { alertname: VvoLimitsViolated, eval_time: 14m, exp_alerts: [] }
      - alertname: VvoLimitsViolated
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "a has been out of limits for 15 minutes."
              runbook: docs/runbook.md#vvolimitsviolated

  - name: VvoLimitsUnreachable
    interval: 1m
    input_series:
      - { series: 'vvo_alarms{network="a",code="limits_unreachable"}', values: 1x60 }
      - { series: 'vvo_alarms{network="b",code="limits_unreachable"}', values: 0x60 }
      - { series: 'vvo_alarms{network="b",code="stale_data"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoLimitsUnreachable, eval_time: 9m, exp_alerts: [] }
      - alertname: VvoLimitsUnreachable
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "No setting of the devices keeps every limit of a."
              runbook: docs/runbook.md#vvolimitsunreachable

  - name: VvoDeviceFault
    interval: 1m
    input_series:
      - { series: 'vvo_alarms{network="a",code="device_unresponsive"}', values: 1x60 }
      - { series: 'vvo_alarms{network="b",code="device_unresponsive"}', values: 0x60 }
      - { series: 'vvo_alarms{network="b",code="stale_data"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoDeviceFault, eval_time: 4m, exp_alerts: [] }
      - alertname: VvoDeviceFault
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, network: a, code: device_unresponsive }
            exp_annotations:
              summary: "A device of a is left out: device_unresponsive."
              runbook: docs/runbook.md#vvodevicefault

  - name: VvoBudgetSpent
    interval: 1m
    input_series:
      - { series: 'vvo_alarms{network="a",code="budget_spent"}', values: 1x60 }
      - { series: 'vvo_alarms{network="b",code="budget_spent"}', values: 0x60 }
    alert_rule_test:
      - { alertname: VvoBudgetSpent, eval_time: 4m, exp_alerts: [] }
      - alertname: VvoBudgetSpent
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: info, network: a }
            exp_annotations:
              summary: "A device of a has used its operations for 24 hours."
              runbook: docs/runbook.md#vvobudgetspent

  - name: VvoBadMeasurement
    interval: 1m
    input_series:
      - { series: 'vvo_alarms{network="a",code="bad_measurement"}', values: 1x60 }
      - { series: 'vvo_alarms{network="b",code="bad_measurement"}', values: 0x60 }
      - { series: 'vvo_alarms{network="b",code="stale_data"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoBadMeasurement, eval_time: 14m, exp_alerts: [] }
      - alertname: VvoBadMeasurement
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "A measurement of a is left out as wrong or frozen."
              runbook: docs/runbook.md#vvobadmeasurement

  - name: VvoInputRejected
    interval: 1m
    input_series:
      - { series: 'vvo_rejects_total{network="a",cause="future"}', values: 0+3x60 }
      - { series: 'vvo_rejects_total{network="b",cause="future"}', values: 0 9x59 }
    alert_rule_test:
      - { alertname: VvoInputRejected, eval_time: 14m, exp_alerts: [] }
      - alertname: VvoInputRejected
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, network: a, cause: future }
            exp_annotations:
              summary: "a keeps refusing input: future."
              runbook: docs/runbook.md#vvoinputrejected

  - name: VvoSolvesFailing
    interval: 1m
    input_series:
      - { series: 'vvo_solves_total{network="a",status="failed"}', values: 0+6x60 }
      - { series: 'vvo_solves_total{network="a",status="optimal"}', values: 0+54x60 }
      - { series: 'vvo_solves_total{network="b",status="failed"}', values: 0+2x60 }
      - { series: 'vvo_solves_total{network="b",status="optimal"}', values: 0+58x60 }
    alert_rule_test:
      - { alertname: VvoSolvesFailing, eval_time: 4m, exp_alerts: [] }
      - alertname: VvoSolvesFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "More than 5% of the solves of a fail."
              runbook: docs/runbook.md#vvosolvesfailing

  - name: VvoSlowCycles
    interval: 1m
    input_series:
      - { series: 'vvo_cycle_latency_seconds_bucket{network="a",le="2.5"}', values: 0+50x60 }
      - { series: 'vvo_cycle_latency_seconds_bucket{network="a",le="10"}', values: 0+60x60 }
      - { series: 'vvo_cycle_latency_seconds_bucket{network="a",le="+Inf"}', values: 0+60x60 }
      - { series: 'vvo_cycle_latency_seconds_bucket{network="b",le="2.5"}', values: 0+60x60 }
      - { series: 'vvo_cycle_latency_seconds_bucket{network="b",le="10"}', values: 0+60x60 }
      - { series: 'vvo_cycle_latency_seconds_bucket{network="b",le="+Inf"}', values: 0+60x60 }
    alert_rule_test:
      - { alertname: VvoSlowCycles, eval_time: 9m, exp_alerts: [] }
      - alertname: VvoSlowCycles
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "Cycles of a end more than 2.5 s after their frames."
              runbook: docs/runbook.md#vvoslowcycles

  - name: VvoWorkerRestarted
    interval: 1m
    input_series:
      - { series: 'vvo_worker_restarts_total{network="a"}', values: 0x4 1x55 }
      - { series: 'vvo_worker_restarts_total{network="b"}', values: 1x60 }
    alert_rule_test:
      - { alertname: VvoWorkerRestarted, eval_time: 4m, exp_alerts: [] }
      - alertname: VvoWorkerRestarted
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, network: a }
            exp_annotations:
              summary: "The worker of a crashed or hung, and was replaced."
              runbook: docs/runbook.md#vvoworkerrestarted

  - name: VvoRequestsRefused
    interval: 1m
    input_series:
      - { series: 'vvo_http_refusals_total{instance="x"}', values: 0+5x60 }
      - { series: 'vvo_http_refusals_total{instance="y"}', values: 0+1x60 }
    alert_rule_test:
      - { alertname: VvoRequestsRefused, eval_time: 2m, exp_alerts: [] }
      - alertname: VvoRequestsRefused
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: info, instance: x }
            exp_annotations:
              summary: "x keeps refusing HTTP requests."
              runbook: docs/runbook.md#vvorequestsrefused
