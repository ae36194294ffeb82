format: 1
title: CCRs and CMRs, a stopped car or motorcycle just round a curve.
duration: 35
initial: {speed: 20}
traffic:
  # The first turn of the S-curve, at a radius of 787 m.
  curvature: [[180, 0], [210, 0.001271], [267.1, 0.001271], [281.1, 0]]
  cars: [{name: target, gap: 258.5, width: 1.712, length: 4}]
grid:
  unconfirmed: the shape of the curve
  points:  # `at` is where its rear touches the line that the straight lane's edge would go on in
    - {label: car, speed: [60, 70, 80, 90, 100, 110, 120, 130], width: car, at: 258.5}
    - {label: motorcycle, speed: [60, 70, 80, 90], width: motorcycle, at: 246.8}
  set:
    duration: 450 / v + 6
    traffic.cars.0.gap: at
    traffic.cars.0.width: width
    expect.final_gap: {max: near}
  steady_until: min(2.5, max(at - reach, 0) / v)
  score: vehicle
