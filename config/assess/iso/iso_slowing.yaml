format: 1
title: A lead sheds half its speed at 2.5 m/s², and the car keeps to the limits on deceleration and jerk.
duration: 22
initial: {speed: 20, gap: 35}
lead:
  speed: [[8, 20], [12, 10]]
grid:
  unconfirmed: the scene, which is ours, and that jerk is averaged over 1 s
  points:
    - {speed: [40, 60, 80, 100, 120]}
  set:
    initial.gap: standstill_gap + time_headway * v
    lead.speed: [[8, v], [8 + v / 5, v / 2]]
  hazard: 8
