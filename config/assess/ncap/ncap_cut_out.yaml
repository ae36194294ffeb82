format: 1
title: The lead cuts out, 3 s short of a stopped car or motorcycle.
duration: 22
initial: {speed: 13.889}
traffic:
  cars:
    - {name: lead, gap: 25, speed: 13.889, side: [[8, 0], [8.775, 0.511], [10.325, 2.989], [11.1, 3.5]],
       width: 1.712, length: 4}
    - {name: target, gap: 182, length: 4}
grid:
  points:
    - {label: car, speed: 70, lead: 50, width: car, location: 0.5}
    - {label: car, speed: 90, lead: 70, width: car, location: 0.5}
    - {label: motorcycle, speed: 70, lead: 50, width: motorcycle, location: 0.25}
    - {label: motorcycle, speed: 90, lead: 70, width: motorcycle, location: 0.25}
  let:
    u: lead / 3.6
    gap: standstill_gap + time_headway * u
  set:
    initial.speed: u
    traffic.cars.0.gap: gap
    traffic.cars.0.speed: u
    traffic.cars.1.gap: gap + 4 + u * (8 + 3)
    traffic.cars.1.width: width
    traffic.cars.1.side: (location - 0.5) * vehicle_width
  hazard: 8
  score: vehicle
