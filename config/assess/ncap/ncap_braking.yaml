format: 1
title: CCRb and CMRb, a lead at 50 km/h brakes to rest at 4 m/s².
duration: 20
initial: {speed: 13.889}
traffic:
  cars: [{name: target, gap: 25, speed: [[8, 13.889], [11.472, 0]], length: 4}]
grid:
  points:
    - {label: car, speed: 55, width: car, location: 0.5}
    - {label: motorcycle, speed: 55, width: motorcycle, location: 0.25}
  set:
    initial.speed: 50 / 3.6
    traffic.cars.0.gap: standstill_gap + time_headway * 50 / 3.6
    traffic.cars.0.width: width
    traffic.cars.0.side: (location - 0.5) * vehicle_width
  hazard: 8
  score: vehicle
