format: 1
title: For one second the radar reports a stopped car 170 m ahead on an empty road.
note: >-
  The paper's introduction expects coasting here. Its equations brake hard, because the ghost's
  speed enters the desired speed at any range.
duration: 15  # s
initial: {speed: 25}  # m, m/s
compare: [paper, road]
vehicle: {lag: 0.3, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  ghosts:
    - {start: 3, end: 4, range: 170, speed: 0}
controller: {law: road, time_headway: 1.2, set_speed: 25}
expect:
  final_speed: {min: 24.8, max: 25.2}
  paper:
    min_command: {min: -7, max: -6}
  road:
    peak_braking: {max: 0.7}
    takeover_time: never
