# yaml-language-server: $schema=../dist/config.schema.json
# Conservation voltage reduction on Baran and Wu's feeder. Try: vvo solve config/feeder33-cvr.yaml
version: 1
model: feeder33

mode: advisory
bus:
  url: mqtt://127.0.0.1:1883

# CVR saves energy only where loads fall with their voltage.
objective: energy
loads:
  "*":
    zip: { z: 0.4, i: 0.3, p: 0.3 }
    zip_reactive: { z: 1 }
  30: { zip: { p: 1 } } # a plant with drives
