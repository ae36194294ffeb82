# An ir-sim world: a hallway 2 m wide with a dead end, a robot with a laser, and a person's legs.
world: {height: 4, width: 14, step_time: 0.05, collision_mode: stop}
robot:
  - kinematics: {name: diff}
    shape: {name: circle, radius: 0.2}
    state: [1, 2, 0]
    goal: [20, 2, 0]
    vel_max: [2, 2]
    sensors:
      - {name: lidar2d, range_min: 0.0, range_max: 6, angle_range: 3.14, number: 181,
         noise: true, std: 0.01, angle_std: 0.0, offset: [0.2, 0, 0]}
obstacle:
  - {shape: {name: circle, radius: 0.06}, state: [3, 2.1, 0]}
  - {shape: {name: circle, radius: 0.06}, state: [3, 1.9, 0]}
  - {shape: {name: linestring, vertices: [[0, 1], [12, 1], [12, 3], [0, 3]]}, state: [0, 0, 0]}
