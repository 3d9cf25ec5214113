"""CVs without an ICF: any OpenMM force, and those of cvpack."""

import mdtraj
import numpy as np
import openmm
import pytest
from helpers import KT, ROOT, particle_in, rms, simulate

import openfes
from openfes.app.commands.check import describe
from openfes.app.running.loading import load_job
from openfes.core.errors import InputError, OpenFESError
from openfes.molecules.frames import Frames
from openfes.store.manifest import Manifest
from openfes.surface.sharpening import sharpened

HEAVY = "not element H"
RG = {"cvpack": "RadiusOfGyration", "arguments": {"group": HEAVY}, "range": ["0.2 nm", "0.26 nm"]}
MILESTONES = ([1, 4, 5, 6, 18], [4, 8, 10, 15, 16])  # atoms


def custom(expression, bounds):
    force = openmm.CustomExternalForce(expression)
    force.addParticle(0)
    return openfes.Custom("s", force, bounds)


def test_the_blur_of_a_spring_is_undone():
    axis, width = openfes.Axis("x", -1, 1), 0.04
    x, fine = axis.points(80), np.linspace(-2, 2, 4001)
    weights = np.exp(-8 * np.cos(8 * fine) / KT - (fine - x[:, None]) ** 2 / (2 * width**2))
    blurred = openfes.Surface.levelled([axis], -KT * np.log(weights.sum(1)), x < 9, None, 300)
    assert rms(blurred.free_energy - 8 * np.cos(8 * x)) > 0.45
    assert rms(sharpened(blurred, [KT / width**2]).free_energy - 8 * np.cos(8 * x)) < 0.15
    assert "too much to be undone" in sharpened(blurred, [KT / 0.12**2]).warnings[0]


def test_an_extended_variable_supplies_the_mean_force(tmp_path):
    model, cvs = particle_in("5*cos(5*(x+y)) + 20*(x-y)^2", mass=0.2), [custom("x+y", [-1, 1])]
    method = openfes.EABF(extended={"width": 0.08, "mass": 0.1}, full_samples=30)
    simulate(model, [[0.2, 0.2, 0]], cvs, tmp_path, 150_000, method, timestep=0.004, friction=2)
    surface = openfes.reconstruct(tmp_path)
    error = rms(surface.free_energy - 5 * np.cos(5 * surface.grids[0]))  # the RMS of that is 3.5
    assert error < 0.3


def test_methods_move_to_extended_variables_or_do_without_forces(tmp_path):
    def run(name, method):
        model, cvs = particle_in("5*x^2", mass=1), [custom("x", [-1, 1])]
        simulate(model, [[0, 0, 0]], cvs, tmp_path / name, 10_000, method)
        return Manifest.load(tmp_path / name).settings["method"]

    assert run("hills", openfes.Metadynamics(height=0.7))["name"] == "extended-metadynamics"
    assert run("abf", openfes.ABF(bins=10))["name"] == "eabf"
    run("opes", openfes.OPES())
    assert openfes.reconstruct(tmp_path / "opes").visited.any()
    with pytest.raises(InputError, match=r"These would work: histogram, density\."):
        openfes.reconstruct(tmp_path / "opes", estimator="gpr")
    with pytest.raises(InputError, match="blue-moon needs ICFs"):
        run("moon", openfes.BlueMoon())


def test_a_radius_of_gyration_beside_a_dihedral(config):
    settings = {"cvs": {"rg": RG, "phi": {"dihedral": "phi ALA2"}}, "output.trajectory": "1 ps"}
    assert "rg: RadiusOfGyration of 1 ACE1:CH3, 4 ACE1:C" in describe(load_job(config, settings))
    assert [axis.unit for axis in openfes.run(config, settings).axes] == ["nm", "rad"]
    run = config.parent / "run"
    frames = mdtraj.load(run / "walker-0/trajectory.dcd", top=run / "start.pdb")
    expected = mdtraj.compute_rg(frames.atom_slice(frames.topology.select(HEAVY)))
    assert np.fromfile(run / "walker-0/samples.bin").reshape(-1, 3)[49::50, 1] == pytest.approx(
        expected, abs=1e-5
    )
    assert load_job(run / "resolved.yaml", {}).stored


def heavy_rmsd(frames, start):
    return mdtraj.rmsd(frames, start, atom_indices=start.topology.select(HEAVY))


def contact(frames, _):
    return 1 / (1 + (mdtraj.compute_distances(frames, [[5, 17]])[:, 0] / 0.4) ** 6)


def progress(distances, sigma):
    """The progress along a path of two milestones, from the distances to each."""
    first, second = np.exp(-np.square(distances) / (2 * sigma**2))
    return second / (first + second)


def progress_in_rg(frames, _):
    radius = mdtraj.compute_rg(frames.atom_slice(frames.topology.select(HEAVY)))
    return progress([radius - 0.1, radius - 0.5], 0.2)


def progress_in_rmsd(frames, start):
    return progress([mdtraj.rmsd(frames, start, atom_indices=group) for group in MILESTONES], 0.03)


@pytest.mark.parametrize(
    ("cv", "expected"),
    [
        (
            {
                "cvpack": "rmsd",
                "arguments": {"group": HEAVY, "referencePositions": "start"},
                "range": [0, "2 angstrom"],
            },
            heavy_rmsd,
        ),
        (
            {
                "cvpack": "RMSD",
                "arguments": {
                    "group": HEAVY,
                    "referencePositions": str(ROOT / "systems/alanine-dipeptide.pdb"),
                },
                "range": [0, "2 angstrom"],
            },
            heavy_rmsd,
        ),
        (
            {
                "cvpack": "NumberOfContacts",
                "arguments": {"group1": [5], "group2": [17], "thresholdDistance": "0.4 nm"},
                "range": [0, 2],
            },
            contact,
        ),
        (
            {
                "cvpack": "Torsion",
                "arguments": {f"atom{n + 1}": a for n, a in enumerate([1, 4, 6, 8])},
            },
            lambda frames, _: mdtraj.compute_dihedrals(frames, [[1, 4, 6, 8]])[:, 0],
        ),
        (
            {
                "cvpack": "PathInCVSpace",
                "arguments": {
                    "metric": "progress",
                    "variables": [RG],
                    "milestones": [[0.1], [0.5]],
                    "sigma": 0.2,
                },
                "range": [0, 1],
            },
            progress_in_rg,
        ),
        (
            {
                "cvpack": "PathInRMSDSpace",
                "arguments": {
                    "metric": "progress",
                    "sigma": "0.03 nm",
                    "milestones": [{"positions": "start", "group": group} for group in MILESTONES],
                },
                "range": [0, 1],
            },
            progress_in_rmsd,
        ),
    ],
    ids=lambda value: value["cvpack"] if isinstance(value, dict) else "",
)
def test_cvpack_cvs_from_a_config(config, cv, expected):
    spec = load_job(config, {"cvs": {"s": cv}, "method.name": "none"}).spec
    start = mdtraj.load(ROOT / "systems/alanine-dipeptide.pdb")
    shaken = start.xyz + np.random.default_rng(0).normal(0, 0.03, (8, start.n_atoms, 3))
    values = expected(mdtraj.Trajectory(shaken, start.topology), start)
    assert np.ptp(values) > 0.01
    found = spec.icf.values(Frames(np.arange(start.n_atoms), shaken))[:, 0]
    assert found == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cvpack": "RadiusOfGiration"}, "Did you mean 'radiusofgyration'"),
        ({"arguments": {}}, "needs 'group'"),
        (
            {"arguments": {"group": HEAVY, "weight": True}},
            "takes no 'weight'. Its arguments: group",
        ),
        ({"arguments": {"group": "name XX"}}, "selects no atom"),
        ({"range": [0.2, 0.3]}, r"is in nanometer, and needs a range such as \[0, 1.2 nm\]"),
        ({"range": None}, "needs a range"),
        (
            {"cvpack": "Distance", "arguments": {"atom1": 1, "atom2": 18, "pbc": True}},
            "the system has no box",
        ),
    ],
)
def test_bad_cvpack_cvs(config, changes, message):
    with pytest.raises(OpenFESError, match=message):
        load_job(config, {"cvs": {"s": RG | changes}})


def test_a_reference_file_is_matched_by_name(config):
    lines = (ROOT / "systems/alanine-dipeptide.pdb").read_text().splitlines(keepends=True)
    heavy = [line for line in lines if line.startswith(("ATOM", "HETATM")) and line[13] != "H"]
    (config.parent / "crystal.pdb").write_text("".join(heavy))

    def start(group):
        arguments = {"group": group, "referencePositions": "crystal.pdb"}
        cv = {"cvpack": "RMSD", "arguments": arguments, "range": [0, "2 angstrom"]}
        spec = load_job(config, {"cvs": {"s": cv}}).spec
        return spec.icf.values(spec.start)[0, 0]

    assert start(HEAVY) == pytest.approx(0, abs=1e-5)
    with pytest.raises(OpenFESError, match="reference positions have no ACE1:H1"):
        start("all")
