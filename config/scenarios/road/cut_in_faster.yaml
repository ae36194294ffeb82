format: 1
title: A faster car cuts in close ahead, which needs no braking.
duration: 15  # s
initial: {speed: 27}  # m, m/s
cut_ins:
  - {time: 3, gap: 12, speed: 31}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 27}
expect:
  peak_braking: {max: 0.4}
  takeover_time: never
