format: 1
title: In a curve of 500 m the lead slows by 3.5 m/s in 2 s. Braking begins within a third of the time gap.
duration: 22
measure_from: 12
initial: {speed: 30}
traffic:
  curvature: 0.002
  cars: [{name: lead, gap: 50, speed: [[12, 30], [14, 26.5]]}]
grid:
  unconfirmed: all of its figures
  points:
    - {label: left, speed: 'min(113.8, floor(3.6 * top_speed))', curvature: 0.002}  # 2 m/s² sideways
    - {label: right, speed: 'min(113.8, floor(3.6 * top_speed))', curvature: -0.002}
  let:
    gap: standstill_gap + time_headway * v
  set:
    traffic.curvature: curvature
    traffic.cars.0.gap: gap
    traffic.cars.0.speed: [[12, v], [14, 'max(v - 3.5, 0)']]
    traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
    expect.time_gap_at_braking: {min: 2 / 3 * gap / v}
  hazard: 12
