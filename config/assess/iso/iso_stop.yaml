format: 1
title: The lead brakes to rest at 2.5 m/s², and the car stops within the limits.
duration: 25
initial: {speed: 10, gap: 20}
lead:
  speed: [[8, 10], [12, 0]]
expect:
  final_speed: {max: 0.1}
grid:
  unconfirmed: the speed and the lead's braking; the gap is yours, not the shortest
  points:
    - {speed: 36}
  set:
    initial.gap: standstill_gap + time_headway * v
  hazard: 8
