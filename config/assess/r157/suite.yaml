title: UN R157, automated lane keeping, up to 60 km/h
source: >-
  The regulation's text was not read. Its distances, scenes and rule are second-hand, from
  asam-oss/OSC-ALKS-scenarios. The points are our choice.
for_cars: true
tests: [r157_following, r157_braking, r157_cut_in, r157_cut_out]
let:
  v: speed / 3.6
  steady_gap: standstill_gap + time_headway * v
set:
  initial.speed: v
  set_speed: v
