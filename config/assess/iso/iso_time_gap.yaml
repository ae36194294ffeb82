format: 1
title: In steady following the time gap is at least 0.8 s.
duration: 30
initial: {speed: 20, gap: 30}
lead: {speed: 20}
grid:
  points:
    - {speed: [40, 60, 80, 100, 120]}
  set:
    initial: {speed: v - 1, gap: standstill_gap + time_headway * (v - 1)}
    lead.speed: v - 1
    expect.final_gap: {min: 0.8 * (v - 1), max: standstill_gap + (time_headway + 6) * v}
