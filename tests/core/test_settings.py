"""What a group of settings documents, and what a run records of it."""

import math
from typing import Annotated

from openfes.core.quantities import Time
from openfes.core.settings import Adjustable, NamesFile, Settings
from openfes.store.manifest import differences


class Example(Settings):
    """An example.

    Examples:
        Some code.
    """

    interval: Time = 0.5
    """The time between two events, in ps."""
    source: Annotated[str | None, NamesFile(), Adjustable()] = None
    """A file."""
    moves: bool = True
    """Whether to move."""


def test_the_docstring_lists_the_settings_ahead_of_its_examples():
    assert Example.__doc__.splitlines()[2:] == [
        "Args:",
        "    interval: The time between two events, in ps. The default is `0.5 ps`.",
        "    source: A file.",
        "    moves: Whether to move. The default is `true`.",
        "",
        "Examples:",
        "    Some code.",
    ]


def test_a_run_records_what_may_not_change():
    assert (Example.files, Example.adjustable) == (("source",), ("source",))
    assert Example(source="a").fixed_record() == {"interval": "0.5 ps", "moves": True}


def test_new_values_are_checked_and_leave_the_other_keys_unset():
    changed = Example(source="a").with_values({"interval": "250 fs"})
    assert (changed.interval, changed.model_fields_set) == (0.25, {"source", "interval"})


def test_stored_settings_are_compared_by_their_values():
    stored = {"width": "0.314159265359 rad", "range": ["0.7 nm"], "scale": "1e-3", "seed": 10**20}
    same = {"width": f"{math.pi / 10} rad", "range": [f"{7 * 0.1} nm"], "scale": 0.001}
    assert not list(differences(stored, stored | same))
    for key, value in {"width": "0.31415926 rad", "range": ["0.7 rad"], "seed": 10**20 + 1}.items():
        assert list(differences(stored, stored | {key: value})) == [(key, stored[key], value)]
