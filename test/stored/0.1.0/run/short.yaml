format: 1
duration: 0.6
rate: 20
initial: {gap: 30, speed: 20}
lead: {speed: 19}
radar: {range_noise: 0.1, dropouts: [{start: 0.3, end: 0.4}]}
controller: {law: paper, time_headway: 1.4}
