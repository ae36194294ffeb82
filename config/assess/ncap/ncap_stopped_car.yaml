format: 1
title: CCRs and CMRs, a stopped car or motorcycle.
duration: 30
initial: {speed: 20}
traffic:
  cars: [{name: target, gap: 220, length: 4}]
grid:
  points:
    - {label: car, speed: [60, 70, 80, 90, 100, 110, 120, 130], width: car, location: 0.5}
    - {label: motorcycle, speed: [60, 70, 80, 90], width: motorcycle, location: 0.25}
  let:
    gap: min(reach, 250) + v
  set:
    duration: 2 * gap / v + 6
    traffic.cars.0.gap: gap
    traffic.cars.0.width: width
    traffic.cars.0.side: (location - 0.5) * vehicle_width
  score: vehicle
