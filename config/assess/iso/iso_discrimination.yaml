format: 1
title: Of two cars abreast, the lead speeds up from 24 to 27 m/s, and is followed past the other.
duration: 40
initial: {speed: 24}
traffic:
  cars:
    - {name: lead, gap: 41, speed: [[5, 24], [8, 27]]}
    - {name: neighbour, gap: 41, speed: 24, side: -3.5}
expect:
  speed_lost: {max: 1}
  final_speed: {min: 26}
  takeover_time: never
grid:
  unconfirmed: the speeds; the gap is yours, not the longest
  points:
    - {speed: 100}
  let:
    gap: standstill_gap + time_headway * 24
  set:
    duration: 25 + gap / 3
    initial.speed: 24
    traffic.cars.0.gap: gap
    traffic.cars.1.gap: gap
    traffic.sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, has_yaw_rate: has_yaw_rate, path: path_length}
