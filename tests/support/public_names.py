"""List the public names of the openfes that is on the path, with their parameters and flags.

At a release, `python tests/support/public_names.py > tests/data/public-COMMIT.json` stores the
list, and test_releases.py holds every later version to it.
"""

import inspect
import json
import re
import subprocess
import sys

from pydantic import BaseModel

import openfes
import openfes.gpr

UNSHOWN = ("comparable", "continuing", "with_values")  # of settings; no manual has shown them


def parameters(function):
    """The name, the kind and the default of each parameter, as text."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [one.name, one.kind.name, None if one.default is one.empty else _text(one.default)]
        for one in found
    ]


def _text(default):
    return type(default).__name__ if isinstance(default, BaseModel) else repr(default)


def python_names():
    names = {}
    for module in (openfes, openfes.gpr):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            names[full] = parameters(thing) if callable(thing) else []
            own = [kind for kind in getattr(thing, "__mro__", ()) if "openfes" in kind.__module__]
            for member in sorted({key for kind in own for key in vars(kind)}):
                if not member.startswith(("_", "model_")) and member not in UNSHOWN:
                    value = getattr(thing, member)
                    names[f"{full}.{member}"] = (
                        parameters(value) if inspect.isroutine(value) else []
                    )
    return names


def flags():
    """The options of each command, from its help."""

    def help_text(*command):
        arguments = [sys.executable, "-m", "openfes", *command, "--help"]
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout

    commands = re.findall(r"^  (\w+)  ", help_text().partition("Commands:")[2], re.MULTILINE)
    found = {}
    for command in ["", *commands, "task"]:  # queued Slurm jobs call the hidden `task`
        options = help_text(*command.split()).partition("Options:")[2]
        heads = re.findall(r"^  (-\S+(?: -\S+)*)", options, re.MULTILINE)
        found[command] = sorted(re.findall(r"-[\w-]+", " ".join(heads)))
    return found


if __name__ == "__main__":
    lines = [f"  {json.dumps(name)}: {json.dumps(own)}" for name, own in python_names().items()]
    print('{"flags": ' + json.dumps(flags()) + ',\n"python": {\n' + ",\n".join(lines) + "\n}}")
