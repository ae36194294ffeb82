format: 1
title: CCRs, a stopped car.
duration: 30
initial: {speed: 20}
traffic:
  cars: [{name: target, gap: 220, width: 1.712, length: 4}]
grid:
  points:
    - {speed: [60, 70, 80, 90, 100, 110, 120, 130]}
  let:
    gap: min(reach, 250) + lead_in * v
  set:
    duration: 2 * gap / v + 6 - lead_in
    traffic.cars.0.gap: gap
    expect.final_gap: {max: near}
  steady_until: lead_in - 0.5
  score: vehicle
