"""A program that was written against a released version keeps working."""

import json

import pytest
from helpers import ROOT
from public_names import flags, python_names

RELEASES = sorted((ROOT / "tests/data").glob("public-*.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def takes_the_same_calls(old, new):
    """Whether each old parameter is still there, in its place, and each added one is optional.

    A parameter that was required may have gained a default.
    """
    required = {name for name, _, default in old if default is None}
    new = [[name, kind, None if name in required else default] for name, kind, default in new]
    positional = [one for one in old if one[1] != "KEYWORD_ONLY"]
    added = [one for one in new if one not in old]
    return (
        all(one in new for one in old)
        and new[: len(positional)] == positional
        and all(default is not None for _, _, default in added)
    )


def test_the_comparison_of_parameters_sees_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert takes_the_same_calls([a], [a, b])
    assert takes_the_same_calls([a], [[*a[:2], "2"]])
    assert not takes_the_same_calls([b], [[*b[:2], None]])
    assert not takes_the_same_calls([a, b], [a])
    assert not takes_the_same_calls([a, b], [b, a])
    assert not takes_the_same_calls([b], [b, a])
    assert not takes_the_same_calls([b], [[*b[:2], "2"]])


@each_release
def test_every_released_name_takes_the_same_calls(release):
    released, present = json.loads(release.read_text())["python"], python_names()
    assert [name for name in released if name not in present] == []
    assert [n for n, old in released.items() if not takes_the_same_calls(old, present[n])] == []


@each_release
def test_every_released_command_has_its_flags(release):
    present = flags()
    for command, released in json.loads(release.read_text())["flags"].items():
        assert set(released) <= set(present[command]), command
