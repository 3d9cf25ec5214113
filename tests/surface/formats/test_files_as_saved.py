"""Files as people save them: cut off, with titles, units and text columns, and too large."""

import csv
import errno
import gzip
import tempfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import openfes
from openfes.core.errors import InputError, OpenFESError
from openfes.core.files import as_plain_file
from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.options import TableOptions
from openfes.surface.formats.recognition import read_files

NM = TableOptions(units=("kJ/mol", "nm"), temperature=300)
ROWS = [[1.5, -2.5], [0.5, 30], [1, 4]]
GRID = "# 1\n# 1 0.1 12 0\n\n" + "".join(f"{1.05 + n / 10:.2f} {n + 0.12345}\n" for n in range(12))


def read(directory, text, options=NM, name="table.dat"):
    """Save a file and read it. Return the rows of values and forces of its first series."""
    (directory / name).write_text(text)
    series = read_files([directory / name], options).forces[0]
    return np.hstack(series.read(0, series.count))


@pytest.mark.parametrize(
    "text",
    [
        "Forces of March\nd force_d\n1.5 -2.5\n0.5 30\n1 4\n",
        "3 runs at 300 K\n\nBy,Ann\nRows,3\nd,force_d\n1.5,-2.5\n0.5,30\n1,4\n",
        "Run 3 300\nrun d force_d\na.dat 1.5 -2.5\nb.dat 0.5 30\nc.dat 1 4\n",
        "Two words\n# d force_d\n1.5 -2.5\n0.5 30\n1 4\n",
        "d,force_d,note\n1.5,-2.5,run A; first\n0.5,30,\n1,4,#N/A\n",
        'note,d,force_d\n"a, b",1.5,-2.5\nrun #2,0.5,30\nnan,1,4\n',
        "run d force_d\nA 1.5 -2.5\nrun d force_d\nB 0.5 30\nC 1 4\n",
        'Results, March\n# d; note; force_d\n1.5; "a, b"; -2.5\n0.5; x; 30\n1; y; 4\n',
        "run d force_d\nA 1.5 -2.5\nB 0.5 30\nC 1 4\n",
        "d force_d note\n1.5 -2.5 first run\n0.5 30 x\n1 4 run 3\n",
        "note\tx\td\tforce_d\nrun A\t\t1.5\t-2.5\n\t1\t0.5\t30\nB\tinf\t1\t4\n",
        ",d,force_d\n0,1.5,-2.5\n1,0.5,30\n2,1,4\n",
        "d force_d\n1,5 -2,5\n0,5 30\n1 4\n",
        'd,force_d\n"1,5","-2,5"\n"0,5",30\n1,4\n',
        "d (nm),Force D (kJ/mol/nm)\n1.5,-2.5\n0.5,30\n1,4\n",
        "d [nm] force_d [kJ/(mol nm)]\n1.5 -2.5\n0.5 30\n1 4\n",
        "d(nm) force_d(kJ/mol/Å)\n1.5 -0.25\n0.5 3\n1 0.4\n",
        "d;force_d\nnm;kJ/mol/angstrom\n1,5;-0,25\n0,5;3\n1;0,4\n",
        "x[0] force_x[0]\n1.5 -2.5\n0.5 30\n1 4\n",
        '@ xaxis label "d (nm)"\n@TYPE xy\n@ s0 legend "force_d"\n1.5 -2.5\n0.5 30\n1 4\n',
    ],
)
def test_ways_to_save_a_table(tmp_path, text, caplog):
    assert read(tmp_path, text) == pytest.approx(np.array(ROWS))
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d (Å),force_d\n1,2\n", "gives d in Å, and --units gives another"),
        ("# d (nm) force_d (kcal/mol/nm)\n1 2\n", "another unit of energy"),
        ("d,force_d (pN)\n1,2\n", "in pN, which openfes cannot convert"),
        ("d force_d\n**** 2\n1 2\n", r"line 2: .* column d holds '\*\*\*\*'"),
        ("d,force_d,t\n1,,3\n1,2,3\n", "line 2: .* column force_d is empty"),
        ("d\tforce_d\n1.5\t1,234\n1\t2\n", "line 2: .* holds '1,234'"),
        ("d;force_d\n1,5;2\n5,4\n1;2\n", "line 3: there are 1 numbers"),
        ("```text\nd force_d\n1 2\n```\n", "line 4: '```' is not a row of numbers"),
        ("My own forces\n1 2\n", "line 1 names 3 columns"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_header_may_state_all_units(tmp_path):
    rows = read(tmp_path, "a (deg),f_a (kcal/mol/rad)\n90,1\n-90,2\n", TableOptions())
    assert rows == pytest.approx(np.array([[np.pi / 2, 4.184], [-np.pi / 2, 8.368]]))


@pytest.mark.parametrize("name", ["RUN.GRAD", "encounter.grad", "pmf_run.grad"])
def test_a_colvars_grid_under_a_title(tmp_path, name):
    forces = read(tmp_path, f"# Run 2\n{GRID}", name=name)[:, 1]
    assert forces == pytest.approx(-np.arange(12) - 0.12345)


def test_the_cut_line_of_a_grid_leaves_its_bin_unsampled(tmp_path, caplog):
    assert read(tmp_path, GRID[:-5], name="a.grad")[-1] == pytest.approx([2.05, -10.12345])
    assert "line 15: the last line is cut off" in caplog.text


@given(
    st.sampled_from(["", "#! FIELDS a b\n", '@ title "x"\n', "a b\n"]),
    st.sampled_from(["%.6e", "%.4f", "%g", "%d"]),
    st.integers(1, 14),
    st.integers(1, 12),
)
def test_a_cut_number_is_never_used_silently(tmp_path_factory, header, style, count, lost):
    rows = np.random.default_rng(count).normal(0, 300, (count, 2))
    text = header + "".join(f"{style % a} {style % b}\n" for a, b in rows)
    path = tmp_path_factory.mktemp("cut") / "file"
    path.write_text(text)
    whole, warnings = ColumnFile(path).read(), []
    path.write_text(text[:-lost])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("openfes.surface.formats.lines.logger.warning", lambda *a: warnings.append(a))
        try:
            found = ColumnFile(path).read()
        except InputError:
            return
    assert warnings or np.array_equal(found, whole[: len(found)])


@pytest.mark.parametrize("end", ["3 0.1", "3 0.1#! FIELDS time d\n4 0.500000\n"])
def test_a_cut_line_of_plumed_is_left_out_even_before_a_restart(tmp_path, caplog, end):
    (tmp_path / "COLVAR").write_text(f"#! FIELDS time d\n1 0.500000\n2 0.500000\n{end}")
    assert set(ColumnFile(tmp_path / "COLVAR").read([1])[:, 0]) == {0.5}
    assert "line 4: the last line is cut off" in caplog.text


def test_a_whole_line_needs_no_line_end(tmp_path, caplog):
    assert len(read(tmp_path, "d f_d\n1.0 2.50\n2.0 -3.25\n3.0 14.00")) == 3
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "file centre k\ndata/a.xvg 0.1 500\n",
        "Windows of March\n\nfile,centre (nm),k (kJ/mol/Å^2)\ndata/a.xvg,0.1,5\n",
        "# file k centre\ndata/a.xvg 500 0.1\n",
        "Spring,Centre,Temperature,File,Remarks\n500,0.1,300,data/a.xvg,run 2\n",
        "Run 3 at 300 K\ndata/a.xvg 0.1 500 run again\n",
        "# file k centre\ndata/a.xvg 500 0.1 run again\n",
        '# file centre k\n"data/a.xvg"\t0,1 5D2 # first\n',
        "window;file;k;centre\n1;data/a.xvg;500;0,1\n",
    ],
)
def test_ways_to_save_metadata(tmp_path, text):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/a.xvg").write_text("A title\n0 0.1 ok\n**** 0.2 nan\n")
    (tmp_path / "meta").write_text(text)
    (window,) = read_files([tmp_path / "meta"], NM).umbrellas
    assert [*window.centres[0], *window.stiffness] == pytest.approx([0.1, 500])
    assert window.read(0).tolist() == [[0.1], [0.2]]


def test_metadata_that_is_cut_or_lacks_a_spring(tmp_path, caplog):
    for name in "ab":
        (tmp_path / name).write_text("0 0.1\n1 0.2\n")
    read(tmp_path, "a 0.1 1500\nb 0.2 15")
    assert "line 2: the last line may be cut off in the number 15" in caplog.text
    read(tmp_path, "a 0.1 0\n")  # Grossfield's manual uses 0 for a run without a spring
    with pytest.raises(InputError, match="positive, or 0"):
        read(tmp_path, "a 0.1 -1\n")
    with pytest.raises(InputError, match="line 2: this is not a file, a centre and a spring"):
        read(tmp_path, "file,centre,k\na,1,\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a 0.1\nb 0.2 9\nc 0.3 9\n", "line 1: this is not a file, a centre"),
        ("a 0.1 9 5\nb 0.2 9\nc 0.3 9\n", "line 1: this is not a file, a centre"),
        ("a 0.1 ?\nb 0.2 9\nc 0.3 9\n", "line 1: this is not a file, a centre"),
        ("x.xvg 0.1 ?\nb 0.2 9\nc 0.3 9\n", "line 1: this is not a file, a centre"),
        ("a 0.1 9\nb 0.2 9\nc 0.3 9 5\n", "line 3: there are 4"),
        ("a 0.1 9\nb 0.2 1,500\n", "line 2: this is not a file, a centre"),
        ("data\\a.xvg 0.1 9\n", "does not exist.* with / between folders"),
    ],
)
def test_no_faulty_window_is_passed_over(tmp_path, text, message):
    for name in "abc":
        (tmp_path / name).write_text("0 0.1\n1 0.2\n")
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("broken", ["w 0 0.1 9", "w,0 0.1 9", "w 0\t0.1\t9 ok", "gone 0 0.1 9"])
@pytest.mark.parametrize("above", ["", "A title\n", "# file centre k\n"])
def test_a_first_window_with_a_broken_name_is_no_title(tmp_path, above, broken):
    for n in range(3):
        (tmp_path / f"w{n}").write_text("0 0.1\n1 0.2\n")
    with pytest.raises(InputError, match=r"line \d"):
        read(tmp_path, f"{above}{broken}\nw1 0.2 9\nw2 0.3 9\n")


def test_a_short_last_spring_that_was_typed_is_used(tmp_path):
    for n in range(12):
        (tmp_path / f"w{n}").write_text("0 0.1\n1 0.2\n")
    (tmp_path / "meta").write_text("".join(f"w{n} 0.1 1000\n" for n in range(11)) + "w11 0.1 500")
    assert len(read_files([tmp_path / "meta"], NM).umbrellas) == 12


def test_a_byte_that_is_not_utf8_passes_unless_it_is_a_unit(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("# Müller\nd;f_d;T (°C)\n1,5;2;27 °\n0,5;3;é\n".encode("cp1252"))
    assert read_files([path], NM).forces[0].read(0, 2)[0].tolist() == [[1.5], [0.5]]
    for header in ("d (Å);f_d", "d(Å);f_d", "d;f_d (kJ/mol/Å)", "d;f_d\nÅ;kJ/mol/Å"):
        path.write_bytes(f"{header}\n1;2\n2;3\n".encode("cp1252"))
        with pytest.raises(InputError, match=r"table\.csv is not in UTF-8\. Save"):
            read_files([path], NM)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: "1 " * 1_100_000, "limit of 2,000,000 characters"),
        (lambda: "1 " * 60_000, "60,000 columns, and the limit is 20,000"),
        (lambda: "1 " * 300, "150 CVs, and the limit is 100"),
        (lambda: "text\n" * 200, "The limit above the first row"),
        (lambda: "a.xvg 0 1\n" * 20_001, "limit of 20,000 windows"),
        (lambda: "# 2\n# 0 1 99999 0\n# 0 1 99999 0\n0.5 0.5 1 1\n", "The limit is 2,000,000"),
    ],
)
def test_limits(tmp_path, text, message):
    (tmp_path / "big.gz").write_bytes(gzip.compress(text().encode(), 1))
    with pytest.raises(InputError, match=message):
        read_files([tmp_path / "big.gz"], NM)


@given(st.text('0123456789.,; \t\n#@-e"()[]xf_/\\', max_size=60))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    try:
        assert np.isfinite(read(tmp_path_factory.mktemp("any"), text)).all()
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)", "a;=1+1", '"=1'])
def test_no_cell_of_a_csv_file_is_a_formula(tmp_path, name):
    axes = [openfes.Axis(name, 0, 1)]
    openfes.Surface.levelled(axes, np.arange(4.0), np.ones(4, bool)).save(tmp_path / "fes.csv")
    header = (tmp_path / "fes.csv").read_text().splitlines()[0]
    for separator in ",;":
        assert not any(
            cell[0] in "=+-@" for cell in next(csv.reader([header], delimiter=separator))
        )
    assert next(csv.reader([header]))[0].replace("'", "") == name


def test_a_full_temporary_directory_is_named(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(OpenFESError, match=f"directory {tmp_path}: No space left .* TMPDIR"):
        read(tmp_path, "d f_d\n1 2\n")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(OpenFESError, match="gone: No such"), as_plain_file(tmp_path / "table.dat"):
        pass
