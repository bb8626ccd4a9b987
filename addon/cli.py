"""The command line, for `gaitwright` and for `blender --command gaitwright`."""

import argparse
import errno
import io
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..core.analysis.strides import ANALYZE
from ..core.anatomy.catalogue import load_species, species_names
from ..core.errors import GaitwrightError
from ..core.habits.catalogue import gait_names, load_gait
from ..core.joints.estimate import ESTIMATE
from ..core.platforms import as_text, reachable, say
from ..core.settings import Setting
from ..core.version import VERSION
from .jobs.leaving import leave

_JOBS = Setting("--jobs", "", kind="whole", low=1, high=1024)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise GaitwrightError(f"{message}. See {self.prog} --help")


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console can show every bone's name
    try:
        arguments = _parser().parse_args(sys.argv[1:] if argv is None else [str(argument) for argument in argv])
        if arguments.command == "list":
            return _list()
        try:
            from . import commands
        except ImportError as error:
            raise GaitwrightError(
                f"Blender's Python module does not load: {error}. See Install in the README"
            ) from None
        return int(getattr(commands, arguments.command)(arguments))
    except GaitwrightError as error:
        say(f"gaitwright: {error}", sys.stderr)
        return 2
    except SystemExit as leaving:  # after --help or --version
        return int(leaving.code or 0)
    except OSError as error:
        # The reader of our output has left. Windows calls that an invalid argument.
        if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and error.filename is None):
            return 1
        raise
    except KeyboardInterrupt:
        print("gaitwright: interrupted", file=sys.stderr)
        return 1


def console() -> NoReturn:
    """The installed command."""
    leave(main())


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gaitwright", description="Rig and animate animals in Blender.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"gaitwright {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    bake = commands.add_parser("bake", help="bake a job file", allow_abbrev=False)
    bake.add_argument("job", type=_path, metavar="JOB.toml")
    bake.add_argument("--out", type=_path, metavar="DIR", help="where the files and report.json go")
    bake.add_argument("--check", action="store_true", help="validate the job and bake nothing")
    bake.add_argument("--jobs", type=_JOBS.read, default=1, metavar="N", help="worker processes")
    bake.add_argument("--shard", type=_shard, default=(1, 1), metavar="I/N", help="bake the I-th of N parts, from 1")
    bake.add_argument("--resume", action="store_true", help="skip creatures that are finished and unchanged")

    limits = commands.add_parser("limits", help="estimate joint types and limits from clips", allow_abbrev=False)
    limits.add_argument("clips", type=_path, nargs="+", metavar="CLIP")
    limits.add_argument("--save", type=_path, metavar="FILE.blend", help="save the first clip with the limits applied")
    _add_clip_options(limits, ESTIMATE)

    analyze = commands.add_parser("analyze", help="find and measure the strides in a clip", allow_abbrev=False)
    analyze.add_argument("clip", type=_path, metavar="CLIP")
    analyze.add_argument("--svg", type=_path, metavar="FILE", help="draw the footfall chart")
    analyze.add_argument("--learn", type=_path, metavar="FILE.toml", help="write a gait file from the commonest gait")
    _add_clip_options(analyze, ANALYZE)

    commands.add_parser("list", help="list species and gaits")
    return parser


def _add_clip_options(parser: argparse.ArgumentParser, settings: Sequence[Setting]) -> None:
    parser.add_argument("--json", type=_path, metavar="FILE", help="write the result as JSON")
    parser.add_argument("--frames", metavar="A:B", help="use only these frames, numbered as Blender shows them")
    parser.add_argument(
        "--action", type=as_text, metavar="NAME", help="use only this action of a file that has several"
    )
    for setting in settings:
        flag = "--" + setting.name.replace("_", "-")
        text = setting.help[0].lower() + setting.help[1:]
        if setting.kind == "switch":
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            if setting.choices():
                text += f": {', '.join(setting.choices())}"
            parser.add_argument(flag, metavar=setting.unit.replace("°", "DEGREES").upper() or "VALUE", help=text)


def _path(text: str) -> Path:
    return reachable(Path(text))


def _shard(text: str) -> tuple[int, int]:
    parts = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text)
    if parts is None or not 1 <= int(parts[1]) <= int(parts[2]):
        raise GaitwrightError(f"--shard must be I/N with I from 1 to N, such as 2/8, not {text!r}")
    return int(parts[1]), int(parts[2])


def _list() -> int:
    print("Species")
    for species in map(load_species, species_names()):
        print(f"  {species.name:22}{species.description}; hips at {species.hip_height:.3g} m")
    print("Gaits")
    for gait in map(load_gait, gait_names()):
        print(f"  {gait.name:22}{gait.description}; Froude {gait.froude[0]:g} to {gait.froude[2]:g}")
    return 0
