format: 1
title: A slower car cuts in, by the time to collision as it gets 0.3 m into the lane.
duration: 12
initial: {speed: 16.667}
traffic:
  cars: [{name: target, gap: 32, speed: 11.111, side: [[3, 3.5], [5.333, 0]]}]
grid:
  columns: ttc
  unit: s
  points:  # `across` is its side speed, m/s
    - {label: 60 behind 50, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 60, target: 50, across: 1.5}
    - {label: 60 behind 40, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 60, target: 40, across: 1.5}
    - {label: 60 behind 30, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 60, target: 30, across: 1.5}
    - {label: 60 behind 20, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 60, target: 20, across: 1.5}
    - {label: 40 behind 30, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 40, target: 30, across: 1}
    - {label: 40 behind 20, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 40, target: 20, across: 1}
    - {label: 40 behind 10, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 40, target: 10, across: 1}
    - {label: 20 behind 10, ttc: [0.5, 1, 1.5, 2, 2.5, 3], speed: 20, target: 10, across: 0.5}
  let:
    intrudes: 3 + (3.5 - 1.75 - 0.9 + 0.3) / across  # s; half a lane, and half its width
  set:
    duration: intrudes + 9
    traffic.cars.0.gap: (v - target / 3.6) * (intrudes + ttc)
    traffic.cars.0.speed: target / 3.6
    traffic.cars.0.side: [[3, 3.5], [3 + 3.5 / across, 0]]
    traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
  spare: ttc - ((v - target / 3.6) / (2 * 6) + 0.35)
  steady_until: 3
  hazard: intrudes
  must_avoid: r157
