"""A griffe extension with which the manual's API reference shows what a user can use.

mkdocstrings reads the source without running it. So it would miss the `Args:` that a class of
settings gets when it is imported, and the docstring that an override inherits. It would also list
members that only openfes itself calls.
"""

import inspect
import pkgutil
import runpy
from pathlib import Path
from typing import Any

import griffe

from openfes.core.settings import Settings

# griffe loads this file by its path, so the scripts beside it cannot be imported by name.
is_shown = runpy.run_path(str(Path(__file__).with_name("public_members.py")))["is_shown"]


class PublicAPI(griffe.Extension):
    """Uses the docstrings that Python has at run time, and drops the internal members."""

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        if not cls.path.startswith("openfes.") or not cls.parent.is_module:
            return
        kind = getattr(pkgutil.resolve_name(cls.module.path), cls.name, None)
        if not isinstance(kind, type):
            return
        if issubclass(kind, Settings) and cls.docstring is not None:
            cls.docstring.value = kind.__doc__
        if "__init__" in cls.members:
            for parameter in cls.members["__init__"].parameters:
                if str(parameter.annotation).startswith("Annotated["):  # the mark is internal
                    parameter.annotation = parameter.annotation.slice.elements[0]
        for name, member in list(cls.members.items()):
            # The fields of a dataclass stay, because griffe makes its signature from them.
            is_field = member.is_attribute and name in getattr(kind, "__dataclass_fields__", ())
            if name != "__init__" and not is_field and not is_shown(kind, name):
                cls.del_member(name)
            elif member.is_function and member.docstring is None and not name.startswith("_"):
                _inherit_docstring(member, kind, cls)


def _inherit_docstring(method: griffe.Function, kind: type, owner: griffe.Class) -> None:
    """Give an override the docstring of its base, to be parsed like the docstring of its class."""
    text = inspect.getdoc(getattr(kind, method.name))
    if text and owner.docstring is not None:
        method.docstring = griffe.Docstring(
            text,
            parent=method,
            parser=owner.docstring.parser,
            parser_options=owner.docstring.parser_options,
        )
