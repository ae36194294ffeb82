title: Euro NCAP 2026, adaptive cruise control and crossing pedestrians
source: >-
  The 72 points and their scores follow Euro NCAP's protocol for assisted driving (version 1.1, October 2025),
  which counts braking of up to 5 m/s² as cruise control. The targets' sizes and the crossing pedestrians
  are second-hand, from vectorgrp/OSC-NCAP-scenarios.
for_cars: true
tests: [ncap_stopped_car, ncap_stopped_motorcycle, ncap_stopped_in_curve, ncap_slower, ncap_braking,
        ncap_cut_in, ncap_cut_out, ncap_vulnerable_ahead, ncap_crossing]
let:
  v: speed / 3.6
  near: standstill_gap + (time_headway + 3) * v  # a car that ends further back never came up
  lead_in: 4  # s before a standing target comes into range
  car: 1.712  # m wide, as is the next
  motorcycle: 0.79
set:
  initial.speed: v
  set_speed: v
  traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
