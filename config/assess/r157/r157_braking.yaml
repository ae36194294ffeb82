format: 1
title: The lead brakes to rest at 6 m/s².
duration: 14
initial: {speed: 10, gap: 20}
lead:
  speed: [[4, 10], [5.667, 0]]
grid:
  points:
    - {speed: [10, 20, 30, 40, 50, 60]}
  set:
    initial.gap: steady_gap
    lead.speed: [[4, v], [4 + v / 6, 0]]
  hazard: 4
  must_avoid: r157
