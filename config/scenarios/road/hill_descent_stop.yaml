format: 1
title: The car stops behind a lead on a 10 % descent that it knows nothing of.
duration: 45  # s
initial: {gap: 230, speed: 20}  # m, m/s
lead:
  speed: 0  # m/s
grade: [[0, 0], [40, -0.1]]  # [m, rise/run]
vehicle: {model: physical, lag: 0.5, delay: 0.1, physical: {grade_known: false}}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 20}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  takeover_time: never
