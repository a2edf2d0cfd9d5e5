"""Programs, seeds and pickles of every release keep working. tests/io/format-1 has its files."""

import json
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from released import record

import germgrain as gg

HERE = Path(__file__).parent
pytestmark = pytest.mark.parametrize(
    "release", sorted(x.parent for x in HERE.glob("*/names.json")), ids=lambda x: x.name
)


def recorded(release, title):
    return json.loads((release / f"{title}.json").read_text())


def rounded(text):
    """The last digits of an estimate follow the processor."""
    return f"{float(text):.7g}"


def takes_the_calls_of(old, new):
    """The same places, names and defaults, and nothing further that must be given."""
    by_place = [x for x in old if x[1].startswith("POSITIONAL")]
    now = {name: (kind, default) for name, kind, default in new}
    return (
        [x[0] for x in new[: len(by_place)]] == [x[0] for x in by_place]
        and all(x[1].startswith("POSITIONAL") for x in new[: len(by_place)])
        and all(name in now and default in (None, now[name][1]) for name, _, default in old)
        and all(
            default is not None or kind.startswith("VAR") or name in [x[0] for x in old]
            for name, kind, default in new
        )
    )


def test_every_name_takes_the_same_arguments(release):
    before, now = recorded(release, "names"), record.names()
    assert before.keys() - now.keys() == set()
    assert [x for x, old in before.items() if old and not takes_the_calls_of(old, now[x])] == []


def test_every_command_takes_the_same_flags(release):
    now = record.flags()
    for command, flags in recorded(release, "flags").items():
        assert set(flags) - set(now[command]) == set(), command


def test_seeds_give_the_same_integers(release, instruction_set):
    cases, expected = record.samples()[0], recorded(release, "counts")
    assert {k: record.digest(*cases[int(k)]) for k in expected} == expected


def test_seeds_give_the_same_real_values(release):
    cases = record.samples()[1]
    for k, expected in recorded(release, "reals").items():
        assert_allclose(record.some_values(*cases[int(k)]), expected, 1e-6, 1e-7, err_msg=k)


def test_pickles_load_and_work(release):
    loaded = pickle.loads((release / "objects.pickle").read_bytes())
    for old, new in zip(loaded, record.kept_objects(), strict=False):
        assert type(old) is type(new)
        assert str(old) == str(new)
        if isinstance(old, gg.Model):
            origin = [old.space.origin]
            assert old == new
            assert_array_equal(old.sample(origin, seed=1), new.sample(origin, seed=1))
        elif hasattr(old, "to_json"):
            stored, fresh = (json.loads(x.to_json(), parse_float=rounded) for x in (old, new))
            assert stored == fresh
    assert_array_equal(loaded[-1][:], loaded[0].sample(gg.Grid((6, 6)), seed=1))
    assert np.any(loaded[-1][:])


@pytest.mark.cpp
def test_a_program_of_that_time_compiles_with_every_header(release):
    includes = "".join(f"#include <{name}>\n" for name in recorded(release, "headers"))
    Path("program.cpp").write_text(includes + (release / "program.cpp").read_text())
    flags = ["-std=c++17", "-fsyntax-only", f"-I{gg.get_include()}"]
    subprocess.run(["c++", *flags, "program.cpp"], check=True)
