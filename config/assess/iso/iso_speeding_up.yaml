format: 1
title: A lead pulls away at 3 m/s², and the car keeps to the limit on acceleration.
duration: 15
initial: {speed: 10, gap: 20}
lead:
  speed: [[2, 10], [9, 31]]
grid:
  unconfirmed: the scene, which is ours
  points:
    - {speed: [0, 36, 72]}
  set:
    set_speed: max(top_speed, v)
    initial.gap: standstill_gap + time_headway * v
    lead.speed: [[2, v], [9, v + 21]]
    expect.final_speed: {min: "min(v + 1, 0.9 * top_speed)"}   # or standing still would pass
