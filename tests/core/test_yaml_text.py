import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from openfes.core.yaml_text import YAMLProblem, as_typed, check_size, read_yaml, write_yaml


@pytest.mark.parametrize("heading", ["", "%YAML 1.1\n---\n", "%YAML 1.2\n---\n"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("014", 14),
        ("-009", -9),
        ("1_000", 1000),
        ("0x1F", 31),
        ("1e3", 1000.0),
        ("1.50", 1.5),
        ("-.inf", -math.inf),
        ("0o17", "0o17"),
        ("16:00", "16:00"),
        ("1:30:00.5", "1:30:00.5"),
        ("2026-01-05", "2026-01-05"),
        ("2026-13-45T10:00:00", "2026-13-45T10:00:00"),
        ("no", "no"),
        ("=", "="),
    ],
)
def test_a_value_means_what_was_typed(heading, text, expected):
    for form in ("key: {}", "{{key: {}}}"):
        value = read_yaml(heading + form.format(text))["key"]
        assert value == expected
        assert as_typed(value) == text
        assert write_yaml({"key": value}).replace("'", "") == f"key: {text}\n"
    assert list(read_yaml(f"{heading}{text}: 1")) == [text]


def test_anchors_merges_tags_and_json():
    text = "a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: {x: 0, <<: [*a, *b]}\nd: !!str 012\n---\n"
    data = read_yaml(text)
    assert (data["c"], data["d"]) == ({"x": 0, "y": 2, "z": 4}, "012")
    assert read_yaml('{"a":"b","c":[1,true,null],"d":{"e":2}}') == {
        "a": "b",
        "c": [1, True, None],
        "d": {"e": 2},
    }


def doubling_aliases(merge):
    row = "a{0}: &a{0} {{<<: [*a{1}, *a{1}]}}\n" if merge else "a{0}: &a{0} [*a{1}, *a{1}]\n"
    return "a0: &a0 {x: 1}\n" + "".join(row.format(n + 1, n) for n in range(40))


@pytest.mark.parametrize(
    ("text", "message", "line"),
    [
        ("a: 1\nb: 2\na: 3", "a is given twice, here and on line 1", 3),
        ("a: 1\nb: [1, 2\nc: 3", "not valid YAML", 3),
        ("a: 1\nb: \x07", "not valid YAML", 2),
        ("a: 1\n---\nb: 2", "second YAML document", 3),
        ("a: 1\nb: &b [*b]", "no alias stands within its own anchor", 2),
        ("a: 1\nb: *c", "undefined alias 'c'.* in quotes", 2),
        ("a: &a {x: 1}\nb: {<<: *a, y: 1,\n y: 2}", "b.y is given twice, here and on line 2", 3),
        ("a: 1\nb: !!binary aGk=", "the tag", 2),
        ("a: 1\nb: 4 \ufffd", "Save the file as UTF-8", 2),
        ("a\0:\0", "Save the file as UTF-8", 1),
        ("a: !!python/name:os.getcwd", "the tag", 1),
        ("%YAML 1.7\n---\na: 1", "not valid YAML", None),
        (doubling_aliases(merge=False), "over 100,000 keys and values", 41),
        (doubling_aliases(merge=True), "over 100,000 keys and values", 16),
        (f"a: [{'1,' * 400_000}]", "over 100,000 keys and values", None),
        ("[" * 100_000, "nested over 50 deep", 1),
        (f"a: &a {'[' * 40}{']' * 40}\nb: {'[' * 40}*a{']' * 40}", "nested over 50 deep", 2),
        (f"{'k' * 201}: 1", "a key has over 200", 1),
        (f"a: {'v' * 100_001}", "a value has over 100,000", 1),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_named_with_its_line(text, message, line):
    with pytest.raises(YAMLProblem, match=message) as caught:
        read_yaml(text)
    assert caught.value.line == line


def test_data_from_python_has_the_same_limits():
    endless = []
    endless.append(endless)
    for data in (endless, [[0] * 1000] * 1000, {"a": 10**5000}):
        with pytest.raises(YAMLProblem, match="the limit"):
            check_size(data)


WORDS = ["no", "On", "y", "~", "null", "<<", "012", "1e3", "1:30", "2026-01-05", "", "-", "---"]
TEXTS = st.sampled_from(WORDS) | st.text(max_size=8) | st.text("01.e-_:, #'?[a\n", max_size=5)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=200)
@given(st.dictionaries(TEXTS, DATA, max_size=2), st.booleans(), st.booleans())
def test_what_is_written_is_read_back(data, one_line, only_ascii):
    text = write_yaml(data, one_line=one_line, only_ascii=only_ascii)
    assert repr(read_yaml(text)) == repr(data)
    assert YAML(typ="safe", pure=True).load(text) == data
    assert text.isascii() or not only_ascii


@settings(max_examples=200)
@given(st.text("a1 \n\t:,-[]{}&*!<?|>'\"#%\\_.x", max_size=14))
def test_any_text_is_read_or_refused_clearly(text):
    try:
        read_yaml(text)
    except YAMLProblem as error:
        assert str(error).endswith(".")
