format: 1
title: The radar loses a braking lead for 0.8 s.
note: The paper's law takes a lost lead for a clear road and accelerates at it.
duration: 20  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: [[3, 20], [9, 8]]  # [s, m/s]
compare: [paper, road]
vehicle: {lag: 0.3, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  dropouts:
    - {start: 5, end: 5.8}
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 5}
  paper:
    max_command: {min: 3}
  road:
    max_command: {max: 1}
    peak_braking: {max: 2.4}
