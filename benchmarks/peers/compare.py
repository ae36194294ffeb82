"""Compare `road` with the paper's laws, IDM, an MPC and SUMO's models; print Markdown tables."""

from __future__ import annotations

import argparse
import functools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import false_alarms
import in_sumo
import track
from mpc import Mpc
from perception import Idm

from carfollow_ros import Controller
from carfollow_ros.control import builds

LAWS = {'road': Controller, 'road, smooth': functools.partial(Controller, style='smooth'),
        **{law: functools.partial(Controller, law) for law in ('paper', 'linear')},
        'IDM': Idm, 'MPC': Mpc}


def show(title: str, rows: dict[str, dict[str, float]]) -> None:
    columns = list(max(rows.values(), key=len))
    print(f'\n| {title} | {" | ".join(columns)} |\n|---|{"--:|" * len(columns)}')
    for name, row in rows.items():
        cells = (f'{v:.2f}' if isinstance(v := row.get(c, ''), float) else str(v) for c in columns)
        print(f'| {name} | {" | ".join(cells)} |', flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('leader', type=Path, nargs='?', help="the recorded platoon.csv")
    parser.add_argument('--drives', type=Path, help='a folder of recorded drives, for false alarms')
    options = parser.parse_args()
    leader, drives = options.leader, options.drives
    if leader and not leader.is_file():
        parser.error(f'{leader} is missing; docs/benchmarks.md says where to get it')
    if drives and not any(drives.glob('*.csv')):
        parser.error(f'{drives} holds no CSV file; docs/benchmarks.md says where to get them')
    if leader:
        speed, cars = in_sumo.recorded(leader)
        show('Inside SUMO', {'The recorded cars': cars, **{
            model: in_sumo.follow(model, speed) for model in ('ACC', 'IDM', 'paper', 'road')}})
    else:
        print('With no LEADER, the platoon follows its shipped lead, and SUMO is not run.')
    costs = track.step_costs(LAWS)
    with ProcessPoolExecutor() as pool:
        rows = pool.map(track.figures, LAWS.values(), [leader] * len(LAWS))
        alarms = {name: pool.submit(false_alarms.an_hour, make, drives)
                  for name, make in LAWS.items() if drives}
        show('Law', {name: {**row, 'false alarms an hour': alarms[name].result() if drives else '-',
                            'step, µs': costs[name]} for name, row in zip(LAWS, rows)})
    print(f'\nA step of the MPC costs {costs["MPC"] / costs["road"]:.1f} steps of road '
          f'({builds.description()}).')


if __name__ == '__main__':
    main()
