"""Headers and layouts of GROMACS, Amber and Colvars that change what the numbers mean."""

import numpy as np
import pytest
from helpers import KT, rms

import openfes
from openfes.core.axis import mesh
from openfes.core.errors import InputError
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

X = np.random.default_rng(0).normal(0.4, 0.04, 200).round(5)  # under ½·1500·(x − 0.4)²
TIME, ONES = np.arange(200), np.ones(200)


def xvg(title, y, *legends, x="Time (ps)"):
    """Return the header of an xvg file."""
    head = f'@    title "{title}"\n@    xaxis  label "{x}"\n@    yaxis  label "{y}"\n@TYPE xy\n'
    return head + "".join(f'@ s{n} legend "{name}"\n' for n, name in enumerate(legends))


def save(path, header, *columns, style="%.7g"):
    """Write columns under a header, and return the path."""
    np.savetxt(path, np.column_stack(columns), style, header=header.rstrip("\n"), comments="")
    return path


def window(directory, header, columns, entry="0.4 1500", units="nm", cvs=(), style="%.7g"):
    """Return the samples that are read from one window."""
    save(directory / "w.xvg", header, TIME, *columns, style=style)
    (directory / "meta").write_text(f"w.xvg {entry}\n")
    options = TableOptions(["kJ/mol", *units.split(",")], temperature=300, cvs=cvs)
    return read_files([directory / "meta"], options).umbrellas[0].read(0)


def pullx(*legends):
    return xvg("Pull COM", "Position (nm)", *legends)


AMBER = "%8d x: %9.5f y: %9.5f z: %9.5f %9.5f"


@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        (pullx("1", "1 ref", "1 dZ", "2", "2 ref"), [-X, -ONES, -X, X, 0.4 * ONES], {"cvs": ["2"]}),
        (pullx("1", "1 ref"), [X], {}),
        (pullx("0 Z", "1 dZ"), [X + 3, X], {}),
        (xvg("Pull force", "Force (kJ/mol/nm)"), [1500 * (0.4 - X)], {}),
        ("#! FIELDS time r.bias d", [X**2, X], {}),
        ("#! FIELDS time opes.neff d", [X**2, X], {}),
        ("#! FIELDS time phi d", [-X, X], {"cvs": ["d"]}),
        ("# step  v  d  x0_d", [X, X, X, X, 0.4 * ONES], {"style": "%d ( %f , %f , %f ) %f %f"}),
        ("", [-X, 2 * X, X, 6**0.5 * X], {"style": AMBER, "cvs": ["z"]}),
    ],
)
def test_the_cv_of_a_window_is_found_by_its_header(tmp_path, caplog, header, columns, options):
    assert window(tmp_path, header, columns, **options)[:, 0] == pytest.approx(X)
    assert not caplog.text


def test_two_pull_coordinates_among_other_columns(tmp_path, caplog):
    header, columns = pullx("1", "1 ref", "2", "2 ref"), [X, 0.4 * ONES, X + 1, 1.4 * ONES]
    found = window(tmp_path, header, columns, "0.4 1.4 1500 1500", cvs=["a", "b"])
    assert found == pytest.approx(np.column_stack([X, X + 1]))
    window(tmp_path, header, columns)
    assert "named 1 are read as the CVs, and not 2" in caplog.text


@pytest.mark.parametrize(
    ("header", "columns", "options", "message"),
    [
        (pullx("1", "1 ref"), [X, 0.5 * ONES], {}, "the centre is 0.4 here, but .* states 0.5"),
        (pullx("1", "1 ref"), [X, 0.4 + TIME / 1000], {}, "moves from 0.4 to 0.599"),
        (pullx(), [X], {"units": "angstrom"}, "which --units contradicts"),
        (xvg("Pull COM", "Position (nm, deg)"), [X], {"units": "rad"}, "--units contradicts"),
        (xvg("Pull COM", "Position (nm, deg)"), [X * 57.3], {"units": "deg"}, "per deg²"),
        (xvg("Pull Average COM", "Position (nm)"), [X], {}, "pull-xout-average"),
        (xvg("Pull force", "Force (kJ/mol/nm)"), [X], {"entry": "0.4 0"}, "no position without"),
        (xvg("Distance", "Distance (nm)"), [X], {"units": "angstrom"}, "gives Distance in nm"),
        ("", [1500 * (0.4 - X)], {}, "No window does that"),
        ("", [X, 0.4 * ONES], {"entry": "0.4 0.4 9 9", "cvs": ["a", "b"]}, "are all the same"),
        ("", [X, X, X, X], {"style": AMBER}, "outxyz=1. .* --cvs z"),
    ],
)
def test_a_window_that_contradicts_its_metadata(tmp_path, header, columns, options, message):
    with pytest.raises(InputError, match=message):
        window(tmp_path, header, columns, **options)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xvg", xvg("AWH", "(kJ/mol)", "PMF") + "1 2\n2 3\n", "already: it is the PMF of .* AWH"),
        ("a.xvg", pullx() + "1 2\n", "in a WHAM metadata file"),
        ("a.dat", "0 x: 1.0 y: 2.0 z: 2.0 3.0\n1 x: 1.0 y: 2.0 z: 2.0 3.0\n", "from Amber"),
        ("a.dat", "u1_pullx.xvg\nu2_pullx.xvg\n", "a list of files without their centres"),
        ("a.xvg", xvg("RMSD", "RMSD (nm)") + "1 2\n", r"\(Time, RMSD\) do not pair"),
        ("a.pmf", "1 2\n2 3\n", "is a free energy already"),
        ("a.traj", "# step  d\n0 1\n# step  e\n1 1\n", "line 3: the columns change"),
        ("a.traj", "# step  v\n0 ( 1 , 2 , 3 )\n", "0 CVs that are single numbers"),
    ],
)
def test_a_file_is_named_for_what_it_is(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    options = TableOptions(["kJ/mol", "nm"], temperature=300, bias=["none"] * name.endswith("traj"))
    with pytest.raises(InputError, match=message):
        read_files([tmp_path / name], options)


def test_a_plain_colvars_trajectory_gives_a_histogram(tmp_path):
    rng, fine = np.random.default_rng(0), np.linspace(-np.pi, np.pi, 5000, endpoint=False)
    density = np.exp(-np.cos(fine) / KT)
    phi = rng.choice(fine, 30_000, p=density / density.sum())
    columns = np.arange(len(phi)), np.degrees(phi), phi, -3 * np.cos(phi) / 4.184
    path = save(tmp_path / "a.colvars.traj", "# step  phi  v_phi  E_harmonic1", *columns)
    options = {"units": "kcal/mol,deg", "temperature": 300}
    with pytest.raises(InputError, match="Give --bias none if it was not"):
        openfes.reconstruct(path, **options)
    for bias, amplitude in (("none", 1), ("E_harmonic1", 4)):
        surface = openfes.reconstruct(path, bias=bias, **options)
        assert rms(surface.free_energy - amplitude * np.cos(surface.grids[0])) < 0.2


def test_colvars_cuts_long_names_off(tmp_path):
    header = "# step  distance_of_the_ions  ft_distance_of_the_io"
    path = save(tmp_path / "a.traj", header, TIME, X, -X)
    series = read_files([path], TableOptions(["kJ/mol", "nm"], bias=["none"])).forces[0]
    assert series.read(0, 199)[1][:, 0] == pytest.approx(-X[1:])


def test_a_pmf_is_loaded_in_the_units_that_the_user_states(tmp_path, caplog):
    axes = (openfes.Axis.angle("cv1"), openfes.Axis("cv2", 0.2, 0.9, unit="nm"))
    energy = np.random.default_rng(0).uniform(0, 9, (6, 5))
    surface, path = openfes.Surface.levelled(axes, energy, energy > -1), tmp_path / "a.pmf"
    surface.save(path, unit="kcal/mol")
    assert openfes.compare(openfes.Surface.load(path, units="kcal/mol,deg,Å"), surface).rms < 1e-9
    assert not caplog.text
    assumed = openfes.Surface.load(path)
    assert assumed.free_energy == pytest.approx(surface.free_energy / 4.184)
    assert [(axis.unit, axis.periodic) for axis in assumed.axes] == [("rad", True), ("", False)]
    assert "taken as kJ/mol" in assumed.warnings[0] in caplog.text
    path.write_text("# units: kcal/mol, deg, angstrom\n" + path.read_text())
    assert openfes.compare(path, surface).rms < 1e-9
    assert not openfes.Surface.load(path).warnings


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("#   xi   A(xi)", "kcal/mol,nm"),
        (xvg("Umbrella potential", r"E (kcal mol\S-1\N)", x=r"\xx\f{} (nm)"), ()),
    ],
)
def test_profiles_along_one_cv(tmp_path, header, units):
    x = np.linspace(1, 2, 6)
    surface = openfes.Surface.load(save(tmp_path / "profile", header, x, x**2), units=units)
    assert surface.evaluate([1.3]) == pytest.approx(4.184 * 1.69)
    assert (surface.axes[0].unit, surface.warnings) == ("nm", ())


def test_awh_across_180_degrees(tmp_path):
    points = mesh([np.array([160.0, 170, -180, -170]), np.arange(3.0)]).reshape(-1, 2)
    header = xvg("AWH", "(kJ/mol)", "awh-dim2", "PMF", "Coord bias", "Coord distr")
    path = save(tmp_path / "awh.xvg", header, points, np.arange(12), np.ones(12), np.arange(12))
    surface = openfes.Surface.load(path, units="kJ/mol,deg,nm")
    assert np.degrees(surface.grids[0]) == pytest.approx([160, 170, 180, 190])
    assert (surface.free_energy[2, 1], surface.visited.sum()) == (7, 11)
    path.write_text(path.read_text().replace("(kJ/mol)", r"(k\sB\NT)"))
    with pytest.raises(InputError, match="without -kt"):
        openfes.Surface.load(path)
