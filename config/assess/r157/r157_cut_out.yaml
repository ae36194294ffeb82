format: 1
title: The lead cuts out at 2 m/s, short of a stopped car.
duration: 16
initial: {speed: 10}
traffic:
  cars:
    - {name: lead, gap: 20, speed: 10, side: [[4, 0], [5.75, 3.5]]}
    - {name: target, gap: 84.5}
grid:
  points:
    - {label: 1 s short, speed: [20, 30, 40, 50, 60], ttc: 1}
    - {label: 2 s short, speed: [20, 30, 40, 50, 60], ttc: 2}
  set:
    traffic.cars.0.gap: steady_gap
    traffic.cars.0.speed: v
    traffic.cars.1.gap: steady_gap + 4.5 + v * (4 + ttc)
    traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
  hazard: 4
  must_avoid: r157
