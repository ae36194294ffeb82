format: 1
title: CCRs and CMRs, the same in an S-curve.
duration: 35
initial: {speed: 20}
traffic:
  # Left at a radius of 787 m, then right at 374 m, each with transitions.
  curvature: [[120, 0], [150, 0.001271], [207.1, 0.001271], [221.1, 0], [247.1, -0.002674],
              [252.2, -0.002674], [291.2, 0]]
  cars: [{name: target, gap: 250, length: 4}]
grid:
  unconfirmed: the shape of the curve, and the target's place in it
  points:
    - {label: car, speed: [60, 70, 80, 90, 100, 110, 120, 130], width: car}
    - {label: motorcycle, speed: [60, 70, 80, 90], width: motorcycle}
  set:
    duration: 450 / v + 6
    traffic.cars.0.width: width
  score: vehicle
