"""How a stored run treats the settings that a later version adds."""

import json
from typing import Annotated, ClassVar

import pytest
from helpers import dipeptide_simulation

import openfes
from openfes.core.quantities import Energy, Time
from openfes.core.settings import AddedLater, Adjustable, NamesFile, Settings
from openfes.simulation.methods import METHODS


class Example(Settings):
    """An example.

    Examples:
        Some code.
    """

    interval: Time = 0.5
    """The time between two events, in ps."""
    source: Annotated[str | None, NamesFile(), Adjustable()] = None
    """A file."""
    moves: Annotated[bool, AddedLater(False)] = True
    """Whether to move."""


class LaterHills(openfes.Metadynamics):
    """Metadynamics as a later version might have it, with two more settings."""

    name: ClassVar[str] = "metadynamics"

    floor: Energy = 3.0
    moves: Annotated[bool, AddedLater(False)] = True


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
    assert Example(moves=False).fixed_record() == {"interval": "0.5 ps"}


def test_stored_settings_are_compared_by_their_values():
    assert Example.comparable({"interval": "500 fs"}) == {"interval": "0.5 ps", "moves": False}
    assert Example.comparable({"interval": "red"}) == {"interval": "red"}


def test_a_stored_run_resumes_as_it_was_made_after_settings_are_added(tmp_path, monkeypatch):
    dipeptide_simulation(tmp_path / "old", method=openfes.Metadynamics()).close()
    monkeypatch.setitem(METHODS, "metadynamics", LaterHills)
    with dipeptide_simulation(tmp_path / "old", method=LaterHills()) as resumed:
        assert resumed.walker.spec.method.moves is False
    for changed in ({"moves": True}, {"floor": 4}):
        with pytest.raises(openfes.OpenFESError, match=f"method.{next(iter(changed))}: this is"):
            dipeptide_simulation(tmp_path / "old", method=LaterHills(**changed))

    for _ in range(2):  # a new run has the new default, and keeps it when it resumes
        with dipeptide_simulation(tmp_path / "new", method=LaterHills()) as simulation:
            assert simulation.walker.spec.method.moves is True
    assert json.loads((tmp_path / "new/run.json").read_text())["settings"]["method"]["moves"]
