format: 1
title: CPLA and CBLA, a pedestrian or cyclist ahead, in line with the car's side.
duration: 28
initial: {speed: 16.667}
traffic:
  cars: [{name: target, gap: 150, speed: 1.389, side: -0.95, width: 0.5, length: 0.3}]
grid:
  points:
    - {label: pedestrian, speed: [60, 70, 80, 90], target: 5, length: 0.3}
    - {label: cyclist, speed: [60, 70, 80, 90], target: 20, length: 1.9}
  let:
    closing: v - target / 3.6
  set:
    traffic.cars.0.gap: min(reach + closing, standstill_gap + time_headway * v + 10 * closing)
    traffic.cars.0.speed: target / 3.6
    traffic.cars.0.length: length
    traffic.cars.0.side: -0.5 * vehicle_width
    expect.final_gap: {max: near}
  score: vulnerable
