"""Dispatch to a command's module, which is imported only when it is asked for.

Each module has `add_arguments(parser)` and `run(args)`, which returns the exit code.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ddsviz import __version__
from ddsviz.core.errors import DdsvizError

COMMANDS = {
    "app": "open the app in a browser",
    "fit": "find the smallest model for a table",
    "path": "find the best model of each size",
    "choose": "choose a model by cross-validation",
    "predict": "apply a saved analysis to a new table",
    "verify": "check a saved proof against its data",
    "study": "run a simulation study",
}
FAILED, INTERRUPTED = 1, 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows, or an ASCII locale, could not otherwise carry δ or a column's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        args = _parser(words[0] if words else "").parse_args(words or ["--help"])
        code = import_module(f"ddsviz.cli.{args.command}").run(args)
        sys.stdout.flush()
        return int(code)
    except KeyboardInterrupt:
        print("ddsviz: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError:
        print("ddsviz: error: Out of memory. Use fewer rows or columns.", file=sys.stderr)
    except (DdsvizError, OSError) as error:
        print(f"ddsviz: error: {error}", file=sys.stderr)
    return FAILED


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ddsviz", description="Exact sparse regression with the Discrete Dantzig Selector."
    )
    parser.add_argument("--version", action="version", version=f"ddsviz {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        # Abbreviated flags would break in scripts whenever a flag is added.
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
        )
        if name == chosen:
            import_module(f"ddsviz.cli.{name}").add_arguments(command)
    return parser
