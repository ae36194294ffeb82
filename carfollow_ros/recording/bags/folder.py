"""Which files of a folder make up its bag. metadata.yaml may be absent, stale or wrong."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import yaml

from carfollow_ros.errors import Caution
from carfollow_ros.recording.bags.parts import SUFFIXES, cause


class Claims(NamedTuple):
    """What metadata.yaml claims."""

    files: list[str]
    counts: dict[str, int]  # of messages, by topic
    problem: str = ''


def listing(folder: Path) -> Claims:
    """Read a folder's metadata.yaml."""
    try:
        text = (folder / 'metadata.yaml').read_bytes()
        claims = yaml.safe_load(text)['rosbag2_bagfile_information']
        counts: Counter[str] = Counter()
        for entry in claims['topics_with_message_count']:
            counts[entry['topic_metadata']['name']] += int(entry['message_count'])
        # Early versions put the folder's name before each file's.
        return Claims([Path(name).name for name in claims['relative_file_paths']], counts)
    except FileNotFoundError:
        return Claims([], {}, 'metadata.yaml is missing')
    except (OSError, yaml.YAMLError, LookupError, TypeError, ValueError) as error:
        return Claims([], {}, f'metadata.yaml cannot be read ({cause(error)})')


def _plain(name: str) -> str:
    return name.removesuffix('.zstd')


def _place(name: str) -> tuple[str, int]:
    """Return the series that a file belongs to, and its number in it."""
    found = re.fullmatch(r'(.*)_(\d+)(\.\w+)', _plain(name))
    return (found[1] + found[3], int(found[2])) if found else (_plain(name), -1)


def storage_files(folder: Path, claimed: Claims, notes: list[str]) -> list[Path]:
    """Return the files to read, in the order of recording, and note any that are not."""
    present: dict[str, Path] = {}
    for file in sorted(folder.iterdir()):
        # A file may lie beside its compressed self, and must count once.
        if file.is_file() and (file.name in claimed.files or (
                file.suffix in SUFFIXES and _plain(file.name) not in present)):
            present[_plain(file.name)] = file
    listed = [_plain(name) for name in claimed.files]
    names = sorted(present, key=_place)
    if missing := [name for name in listed if name not in present]:
        notes.append(Caution(f'metadata.yaml lists {", ".join(missing)}, which the folder lacks. '
                             'The files that it has are used.'))
    elif listed:
        series = {_place(name)[0] for name in listed}
        if others := [name for name in names if _place(name)[0] not in series]:
            notes.append(Caution(f'{", ".join(others)} is not listed in metadata.yaml, and is not '
                                 'used. Name that file to replay it.'))
        names = [name for name in names if name not in others]
    else:
        notes.append(Caution(f'{claimed.problem or "metadata.yaml lists no files"}, so the bag may '
                             'be incomplete. The files that the folder has are used.'))
    return [present[name] for name in names]
