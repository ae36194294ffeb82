format: 1
title: The steady time gap is at least 1.0 to 1.6 s, by the speed.
duration: 30
initial: {speed: 10, gap: 20}
lead: {speed: 10}
grid:
  points:
    - {speed: 7.2, least: 1.0}
    - {speed: 10, least: 1.1}
    - {speed: 20, least: 1.2}
    - {speed: 30, least: 1.3}
    - {speed: 40, least: 1.4}
    - {speed: 50, least: 1.5}
    - {speed: 60, least: 1.6}
  set:
    set_speed: max(top_speed, v)
    initial.gap: steady_gap
    lead.speed: v
    expect.final_gap: {min: least * v, max: steady_gap + 6 * v}
