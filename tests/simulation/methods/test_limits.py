"""Every size in the settings of a method has a limit, which is named when it is passed."""

import itertools

import pytest
from helpers import peptide, planned

import openfes
from openfes.app.running.loading import load_job
from openfes.core.errors import OpenFESError


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"name": "eabf", "extended": {"inner_steps": 10**6}}, r"inner_steps.*1,?000"),
        ({"name": "metadynamics", "delay": "1000 ns"}, "method.delay: .* limit is 1,000,000"),
        ({"name": "greens-function", "delay": "1000 ns"}, "method.delay: .* limit is 1,000,000"),
        ({"name": "single-sweep", "spacing": 1e-6, "sweep": "10 ns"}, "method.spacing: .*100,000"),
        ({"name": "metadynamics", "groups": [["phi"]] * 101}, "method.groups: .*at most 100"),
        ({"name": "metadynamics", "width": "1e-15 rad"}, "method.width: .* limit is 4,000,000"),
        ({"name": "umbrella", "windows": 10**8}, "method.windows: .*10,000"),
    ],
)
def test_a_size_past_its_limit_is_refused(config, method, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {"method": method})


def test_the_number_of_cvs_has_a_limit():
    built = peptide()
    cvs = [openfes.Dihedral(f"t{n}", [4, 6, 8, 14]) for n in range(33)]
    with pytest.raises(OpenFESError, match=r"33 CVs.* at most 32"):
        planned((built.topology, built.system), built.positions, cvs)


def test_the_cvs_beyond_the_limit_of_a_surface_can_be_monitored(config):
    names = [f"{angle} ALA{residue}" for residue in range(2, 8) for angle in ("phi", "psi")]
    cvs = {name.replace(" ", ""): {"dihedral": name} for name in names}
    settings = {"system.structure": "deca-alanine", "output.bins": None}
    with pytest.raises(OpenFESError, match=r"cvs: there are 12 CVs.* at most 10"):
        load_job(config, settings | {"cvs": cvs})
    monitor = dict([cvs.popitem(), cvs.popitem()])
    assert len(load_job(config, settings | {"cvs": cvs, "monitor": monitor}).spec.setup.axes) == 10


def test_the_search_for_rigid_motions_ends_for_many_cvs():
    """There are 2³⁰ sets of motions, of which few are valid."""
    built = peptide()
    atoms = itertools.product([1, 4, 5, 6, 8, 10, 14, 15, 16, 18], "xyz")
    cvs = [openfes.Position(f"{axis}{atom}", atom, axis, [-3, 3]) for atom, axis in atoms]
    assert len(planned((built.topology, built.system), built.positions, cvs).icf.fields) == 30
