"""What holds for the package as a whole: its layers, its docs and its installation."""

import ast
import re
import runpy
import shutil
import subprocess
import sys
import zipfile

import pytest

from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.wiring.parameter_file import load_parameters

from helpers import ROOT, needs_ros

LAYERS = ['errors', 'interrupts', 'schema', 'piecewise', 'control', 'signals', 'units', 'files',
          'trace', 'vehicle', 'wiring', 'analysis', 'recording', 'scenario', 'simulation', 'report',
          'jobs', 'nodes', 'cli']
PACKAGE = ROOT / 'carfollow_ros'


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split('.') for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split('.'), alias.name] for alias in node.names)


def test_imports_point_one_way():
    for path in set(PACKAGE.rglob('*.py')) - {PACKAGE / '__init__.py'}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix('.py')
        for top, *rest in imports(path):
            if top == 'carfollow_ros':
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), path
            elif LAYERS.index(layer) <= LAYERS.index('control'):
                assert top in sys.stdlib_module_names, path
            else:
                assert top != 'rclpy' or layer == 'nodes', path


@needs_ros
def test_controller_node_loads_no_plotting_or_bag_library():
    code = ('import sys, carfollow_ros.nodes.controller.node; '
            'print({"matplotlib", "rosbags", "tqdm"} & set(sys.modules))')
    assert subprocess.check_output([sys.executable, '-c', code], cwd=ROOT, text=True) == 'set()\n'


def test_examples_in_the_docs_work(tmp_path):
    def example(page, language='yaml'):
        text = re.search(f'```{language}\n(.*?)```', (ROOT / 'docs' / page).read_text(), re.S)[1]
        (tmp_path / page).write_text(text)
        return tmp_path / page

    assert simulate(library.load(example('scenarios.md'))).problems == []
    assert load_parameters(str(example('inputs.md')))['no_lead_above'] == 250
    assert len(Campaign(str(example('analysis.md')), {}).rows) == 12
    assert runpy.run_path(str(example('interface.md', 'python')))['command'].mode == 'follow'
    chosen = runpy.run_path(str(example('selection.md', 'python')))['command']
    assert chosen.terms.tracked_range == 42


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / 'README.md', *ROOT.glob('docs/*.md'), *ROOT.glob('examples/*.md')]:
        for name, anchor in re.findall(r'\]\((?!http)([^)#]*)#?([^)]*)\)', page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r'^#+ (.*)', target.read_text().lower(), re.M)
                assert anchor in [re.sub(r'[^\w -]', '', title).replace(' ', '-')
                                  for title in titles], (page.name, name, anchor)


def test_reference_tables_are_current():
    for path, text in runpy.run_path(str(ROOT / 'scripts' / 'reference.py'))['pages']().items():
        assert path.read_text() == text, 'run `make docs`'


def test_built_wheel_finds_its_scenarios_outside_the_checkout(tmp_path):
    pytest.importorskip('build.env')  # a bare `build` could be a folder of colcon's or setuptools'
    source, site = tmp_path / 'source', tmp_path / 'prefix' / 'lib' / 'site-packages'
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(
        '.*', 'results', 'build', 'install', 'log', '*.egg-info'))
    subprocess.run([sys.executable, '-m', 'build', '--wheel', '--no-isolation'], cwd=source,
                   check=True, capture_output=True)
    zipfile.ZipFile(next(source.glob('dist/*.whl'))).extractall(site)
    next(site.glob('*.data/data/share')).rename(tmp_path / 'prefix' / 'share')
    assert (tmp_path / 'prefix/share/carfollow_ros/launch/scenario.launch.py').exists()
    code = 'from carfollow_ros.scenario.library import find; print(find("close_slow")[0])'
    found = subprocess.check_output([sys.executable, '-c', code], cwd=site, text=True)
    assert found.startswith(str(tmp_path / 'prefix' / 'share'))
