format: 1
title: CPFA and CPNA, a pedestrian crosses. Not among the 72 points.
duration: 11
initial: {speed: 11.111}
traffic:
  cars: [{name: pedestrian, gap: 66.7, side: [[3.3, 6], [8.7, -6]], width: 0.5, length: 0.3}]
grid:
  points:  # `start` is in m to the left, and `pace` in km/h to the left, reached within `run_up` m
    - {label: 'runs, far side', speed: [10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60], start: 6, pace: -8,
       run_up: -1.5, location: 0.5}
    - {label: 'walks, near, 25 %', speed: [10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60], start: -4, pace: 5,
       run_up: 1, location: 0.25}
    - {label: 'walks, near, 75 %', speed: [10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60], start: -4, pace: 5,
       run_up: 1, location: 0.75}
  let:
    w: pace / 3.6
    at_pace: 6 - ((location - 0.5) * vehicle_width - start - run_up) / w  # the car gets there at 6 s
    sets_off: at_pace - 2 * run_up / w
  set:
    traffic.cars.0.gap: 6 * v
    traffic.cars.0.side: [[sets_off, start], [(sets_off + at_pace) / 2, start + run_up / 4],
                          [at_pace, start + run_up], [at_pace - (2 * start + run_up) / w, -start]]
  steady_until: sets_off
  hazard: at_pace
  must_avoid: what_braking_can
