# yaml-language-server: $schema=../dist/config.schema.json
# Limits, devices and a weighted objective on the IEEE 30-bus system. Try: vvo solve config/ieee30-equipment.yaml
version: 1
model: ieee30

objective: { losses: 1, reactive_losses: 0.02, voltage: 5 }

limits:
  vmin_pu: 0.95
  vmax_pu: 1.08
  buses:
    30: { vmin_pu: 0.98 }
  branches:
    branch/1: { rating_mva: 200 }

devices:
  tap/*: { step_percent: 1.25, min: -4, max: 4 }
  tap/13: { controlled: false } # a single name has the last word over a pattern
  capacitor/10: { steps: 2 } # the file's 19 Mvar, as two halves
  generator/1: { min: 1.02, max: 1.06 }

add:
  capacitors:
    - { bus: 21, steps: 3, step_mvar: 2 }
  reactive_sources:
    - { bus: 30, name: statcom, qmin_mvar: -5, qmax_mvar: 5 }
