format: 1
title: CMRs, a stopped motorcycle beside a car in the next lane.
duration: 30
initial: {speed: 20}
traffic:
  cars:
    - {name: neighbour, gap: 220, side: -2.806, width: 1.712, length: 4}  # 0.2 m beyond the line
    - {name: target, gap: 220, side: -0.475, width: 0.79, length: 2.1}
grid:
  points:
    - {speed: [60, 70, 80, 90]}
  let:
    gap: min(reach, 250) + lead_in * v
  set:
    duration: 2 * gap / v + 6 - lead_in
    traffic.cars.0.gap: gap
    traffic.cars.1.gap: gap
    traffic.cars.1.side: -0.25 * vehicle_width
    expect.final_gap: {max: near}
  steady_until: lead_in - 0.5
  score: vehicle
