# Read by both the controller and the simulator of docker-compose.yml.
mode: automatic

bus:
  url: mqtt://mosquitto:1883

cluster:
  url: nats://nats:4222

state_directory: /var/lib/vvo

http:
  listen: 0.0.0.0:9464

# The frames keep the wall clock, so delays and budgets are real. The loads go through a day in six hours.
simulator:
  time_of_day: "09:00"
  speed: 4

networks:
  - model: ieee30
  - model: solar-feeder
