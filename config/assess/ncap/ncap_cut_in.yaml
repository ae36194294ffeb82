format: 1
title: A slower car or motorcycle cuts in.
duration: 18
initial: {speed: 13.889}
traffic:
  cars: [{name: target, gap: 91, speed: 2.778, side: [[3, 3.5], [8.2, 0]], length: 4}]
grid:
  points:  # The time to collision, s, holds at the end of the lane change, which takes `change` s.
    - {label: car, speed: 50, target: 10, ttc: 0, change: 5.2, across: 3.5, width: car, location: 0.5}
    - {label: car, speed: 120, target: 70, ttc: 1.5, change: 3.1, across: 3.5, width: car, location: 0.5}
    - {label: motorcycle, speed: 50, target: 10, ttc: 0.5, change: 5.2, across: 2.5, width: motorcycle,
       location: 0.75}
    - {label: motorcycle, speed: 120, target: 70, ttc: 1.5, change: 3.1, across: 2.5, width: motorcycle,
       location: 0.75}
  let:
    end: (location - 0.5) * vehicle_width  # a quarter of the width in from the side that it comes from
  set:
    traffic.cars.0.gap: (v - target / 3.6) * (3 + change + ttc)
    traffic.cars.0.speed: target / 3.6
    traffic.cars.0.width: width
    # Half a cosine, in three pieces.
    traffic.cars.0.side: [[3, end + across], [3 + change / 4, end + 0.854 * across],
                          [3 + 3 * change / 4, end + 0.146 * across], [3 + change, end]]
  steady_until: 3
  hazard: 3 + change / 4  # it has moved by half a metre
  score: vehicle
