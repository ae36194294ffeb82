format: 1
title: Random cut-ins and braking leads on random vehicles; counts the avoidable collisions.
scenario: cut_in_emergency
draws: 100000                # fewer gives the first rows of the same draw
seed: 1
emergencies:
  speed: [5, 36]             # m/s
  lead_braking: [1, 9]       # m/s²
  misjudged: 0.2             # the controller is told lag, dead time and latency within 20 %
  reaction: 0.35             # s from the event to the reference braking model's full braking
  margin: 1                  # m that the model keeps in an avoidable run
# For your own vehicle, add `--params FILES --own-vehicle`, or move names from `vary` to `set`.
set: {expect: {}, vehicle.creep: 0.3, radar.reach: 200, radar.speed_noise: 0.02}
vary:
  vehicle.lag: {min: 0.1, max: 0.9}
  vehicle.delay: {min: 0.02, max: 0.25}
  vehicle.min_acceleration: {min: -10, max: -7}
  radar.rate: {min: 10, max: 50}
  radar.latency: {min: 0.02, max: 0.12}
  radar.range_noise: {min: 0.05, max: 0.3}
  radar.range_rate_noise: {min: 0.03, max: 0.2}
  time_headway: {min: 0.8, max: 2}
  seed: {min: 0, max: 1000000000, whole: true}
