"""The command ``s3mor``: run what the options ask for, and report an error in one message.

`compare` and `backtest` read through `inputs`, print through `screen`, and save through `files`.
"""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from s3mor.cli.options import WrongOption, parser

EXTRAS = {"matplotlib": "plots", "seaborn": "plots", "distributed": "cluster"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for output in sys.stdout, sys.stderr:
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(errors="backslashreplace")  # not every terminal has ′ and δ
    options, spare = parser().parse_known_args(arguments)
    try:
        if spare:
            hint = ". For several files, give their folder." if os.path.isfile(spare[0]) else ""
            raise WrongOption(f"unrecognized arguments: {' '.join(spare[:5])}{hint}")
        _run(vars(options).pop("command"), options)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`; Python must not try to flush again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, ImportError, MemoryError) as error:
        print(f"s3mor: error: {_message(error)}", file=sys.stderr)
        return 2 if isinstance(error, WrongOption) else 1
    return 0


def _run(command: str, options: Namespace) -> None:
    """Import only what the command needs, and only now, so that --help is quick."""
    if command == "fetch":
        print(f"The data sets are in {import_module('s3mor.data').fetch(options.names or None)}")
    elif command == "reproduce":
        given = {name: value for name, value in vars(options).items() if value is not None}
        import_module("s3mor.experiments").reproduce(**given)
    else:
        import_module(f"s3mor.cli.{command}").main(options)


def _message(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name:
        package = error.name.partition(".")[0]
        return f"this needs {package}; install s3mor[{EXTRAS.get(package, 'notebooks')}]"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)
