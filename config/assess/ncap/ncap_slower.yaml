format: 1
title: CCRm and CMRm, a slower car or motorcycle.
duration: 25
initial: {speed: 20}
traffic:
  cars: [{name: target, gap: 180, speed: 5.556, length: 4}]
grid:
  points:
    - {label: car at 20, speed: [60, 70, 80, 90, 100, 110, 120, 130], target: 20, width: car, location: 0.5}
    - {label: car at 60, speed: [70, 80, 90, 100, 110, 120, 130], target: 60, width: car, location: 0.5}
    - {label: motorcycle at 20, speed: [60, 70, 80, 90, 100, 110, 120, 130], target: 20, width: motorcycle,
       location: 0.25}
    - {label: motorcycle at 60, speed: [70, 80, 90, 100, 110, 120, 130], target: 60, width: motorcycle,
       location: 0.25}
  let:
    closing: v - target / 3.6
    gap: min(reach + closing, standstill_gap + time_headway * v + 10 * closing)
  set:
    duration: 28
    traffic.cars.0.gap: gap
    traffic.cars.0.speed: target / 3.6
    traffic.cars.0.width: width
    traffic.cars.0.side: (location - 0.5) * vehicle_width
    expect.final_gap: {max: near}
  score: vehicle
