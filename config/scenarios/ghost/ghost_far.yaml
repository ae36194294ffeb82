format: 1
title: For one second the radar reports a stopped car 150 m ahead on an empty road.
note: >-
  The paper's introduction expects coasting here. Its equations command about -8 m/s², because
  the ghost's speed enters the desired speed at any range.
duration: 15  # s
initial:
  speed: 30  # m/s
vehicle: {lag: 0.3, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  ghosts:
    - {start: 3, end: 4, range: 150, speed: 0}
controller:
  law: paper
  set_speed: 30  # m/s
expect:
  final_speed: {min: 29.8, max: 30.2}
  paper:
    min_command: {min: -8.6, max: -7.9}
