title: Euro NCAP 2026, adaptive cruise control and crossing pedestrians
source: >-
  The speeds, targets and scores are those of Euro NCAP's rating calculator (euroncap_rating_2026 5.4.9).
  The sizes of the targets and the far-side pedestrian are second-hand, from vectorgrp/OSC-NCAP-scenarios.
  That only braking before an emergency scores is second-hand too, and is read here as up to 5 m/s².
for_cars: true
tests: [ncap_stopped_car, ncap_stopped_in_curve, ncap_slower, ncap_braking, ncap_cut_in, ncap_cut_out,
        ncap_vulnerable_ahead, ncap_crossing]
let:
  v: speed / 3.6
  car: 1.712  # m wide, as is the next
  motorcycle: 0.79
set:
  initial.speed: v
  set_speed: v
  traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
