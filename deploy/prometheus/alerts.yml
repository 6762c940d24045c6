# Alerts for vvo-controller. docs/runbook.md says what to do about each; alerts.test.yml tests them.
groups:
  - name: vvo-control
    rules:
      - alert: VvoDown
        expr: up{job="vvo"} == 0 or absent(up{job="vvo"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The controller {{ $labels.instance }} cannot be scraped."
          runbook: docs/runbook.md#vvodown

      - alert: VvoNoLeader
        expr: sum by (network) (vvo_role{role="leading"}) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "No process leads {{ $labels.network }}."
          runbook: docs/runbook.md#vvonoleader

      - alert: VvoSeveralLeaders
        expr: sum by (network) (vvo_role{role="leading"}) > 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "More than one process leads {{ $labels.network }}."
          runbook: docs/runbook.md#vvoseveralleaders

      - alert: VvoNotInControl
        expr: |
          max by (network) (vvo_state{state=~"holding|waiting"}) == 1
          and max by (network) (vvo_mode{mode="automatic"}) == 1
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.network }} is in automatic mode, and gets no commands."
          runbook: docs/runbook.md#vvonotincontrol

      - alert: VvoNoAdvice
        expr: |
          max by (network) (vvo_state{state=~"holding|waiting"}) == 1
          and max by (network) (vvo_mode{mode="advisory"}) == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.network }} is in advisory mode, and gets no advice."
          runbook: docs/runbook.md#vvonoadvice

      - alert: VvoCyclesStopped
        expr: |
          sum by (network) (rate(vvo_cycles_total[5m])) == 0
          and max by (network) (vvo_state{state=~"controlling|advising"}) == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.network }} claims to be running, and no cycle ends."
          runbook: docs/runbook.md#vvocyclesstopped

      - alert: VvoBusDown
        expr: max by (network) (vvo_bus_connected) == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.network }} has no connection to its broker."
          runbook: docs/runbook.md#vvobusdown

      - alert: VvoStoreFailed
        expr: max by (network) (vvo_alarms{code="store_failed"}) > 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "The state of {{ $labels.network }} cannot be stored, so no commands go out."
          runbook: docs/runbook.md#vvostorefailed

  - name: vvo-network
    rules:
      - alert: VvoLimitsViolated
        expr: max by (network) (vvo_violations) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.network }} has been out of limits for 15 minutes."
          runbook: docs/runbook.md#vvolimitsviolated

      - alert: VvoLimitsUnreachable
        expr: max by (network) (vvo_alarms{code="limits_unreachable"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "No setting of the devices keeps every limit of {{ $labels.network }}."
          runbook: docs/runbook.md#vvolimitsunreachable

      - alert: VvoDeviceFault
        expr: max by (network, code) (vvo_alarms{code=~"position_unknown|device_unresponsive"}) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "A device of {{ $labels.network }} is left out: {{ $labels.code }}."
          runbook: docs/runbook.md#vvodevicefault

      - alert: VvoBudgetSpent
        expr: max by (network) (vvo_alarms{code="budget_spent"}) > 0
        for: 5m
        labels: { severity: info }
        annotations:
          summary: "A device of {{ $labels.network }} has used its operations for 24 hours."
          runbook: docs/runbook.md#vvobudgetspent

      - alert: VvoBadMeasurement
        expr: max by (network) (vvo_alarms{code="bad_measurement"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "A measurement of {{ $labels.network }} is left out as wrong or frozen."
          runbook: docs/runbook.md#vvobadmeasurement

      - alert: VvoInputRejected
        expr: sum by (network, cause) (rate(vvo_rejects_total[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.network }} keeps refusing input: {{ $labels.cause }}."
          runbook: docs/runbook.md#vvoinputrejected

  - name: vvo-service
    rules:
      - alert: VvoSolvesFailing
        expr: |
          sum by (network) (increase(vvo_solves_total{status="failed"}[15m]))
          / sum by (network) (increase(vvo_solves_total[15m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "More than 5% of the solves of {{ $labels.network }} fail."
          runbook: docs/runbook.md#vvosolvesfailing

      - alert: VvoSlowCycles
        expr: histogram_quantile(0.99, sum by (network, le) (rate(vvo_cycle_latency_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Cycles of {{ $labels.network }} end more than 2.5 s after their frames."
          runbook: docs/runbook.md#vvoslowcycles

      - alert: VvoWorkerRestarted
        expr: sum by (network) (increase(vvo_worker_restarts_total[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "The worker of {{ $labels.network }} crashed or hung, and was replaced."
          runbook: docs/runbook.md#vvoworkerrestarted

      - alert: VvoRequestsRefused
        expr: sum by (instance) (increase(vvo_http_refusals_total[10m])) > 20
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.instance }} keeps refusing HTTP requests."
          runbook: docs/runbook.md#vvorequestsrefused
