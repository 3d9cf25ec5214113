"""The subcommands of `openfes`. Each reads its arguments, calls the public Python API, and prints.

The API imports each of its names on first use, which keeps `--help` quick.
"""

from pathlib import Path
from typing import Annotated

import typer

import openfes
from openfes.app.cli.arguments import (
    SURFACE_SUFFIXES,
    check_surface_targets,
    check_target,
    check_weights_target,
    parsed_lengths,
    parsed_overrides,
    parsed_range,
)
from openfes.core.errors import OpenFESError
from openfes.core.units import ENERGY

app = typer.Typer(
    help="Free-energy surfaces of molecules from OpenMM, with error bars.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

ConfigPath = Annotated[
    Path, typer.Argument(metavar="CONFIG", help="A YAML config file, or a run directory.")
]
RunPath = Annotated[Path, typer.Argument(metavar="RUN", help="A run directory.")]
RunPaths = Annotated[
    list[Path], typer.Argument(metavar="RUN...", help="A run directory, or several to merge.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the config, as in dynamics.duration=2ns. May be repeated.",
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"openfes {openfes.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    config: ConfigPath,
    overrides: Overrides = None,
    walker: Annotated[
        int | None, typer.Option(metavar="K", help="Run only walker K, counted from 0.")
    ] = None,
) -> None:
    """Run a simulation, and compute and plot its surface.

    Running the same command again resumes the run from its last checkpoint. So does a run
    directory in place of the config, which needs no other file. With a longer dynamics.duration,
    either extends a finished run.
    """
    if walker is None:
        openfes.run(config, parsed_overrides(overrides))
    else:
        openfes.run_walker(config, walker, parsed_overrides(overrides))


@app.command()
def submit(
    config: ConfigPath,
    overrides: Overrides = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the job script, and submit nothing.")
    ] = False,
) -> None:
    """Submit a run to Slurm, with a task for each walker.

    A task that meets its time limit or is pre-empted writes a checkpoint and requeues itself. The
    last task to end computes the surface.
    """
    print(openfes.submit(config, parsed_overrides(overrides), dry_run=dry_run))


@app.command(hidden=True)
def task(
    config: Path,
    base: Path,
    walker: int = 0,
    slurm: Annotated[bool, typer.Option("--slurm")] = False,
) -> None:
    """Run one walker. `run` and `submit` start this command for each of their walkers."""
    from openfes.app.commands import submit as submission  # no user calls this, so it is not public

    if slurm:
        submission.run_slurm_task(config, base)
    else:
        submission.run_local_task(config, base, walker)


@app.command()
def status(run: RunPath) -> None:
    """Print the progress, speed and state of each walker."""
    print(openfes.status(run))


@app.command()
def report(
    run: RunPath,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="The HTML file to write. The default is RUN/report.html."
        ),
    ] = None,
) -> None:
    """Check a run, and write an HTML report on it.

    The report shows the surface and how far to trust it. The verdict of each check is also printed.
    """
    for check in openfes.write_report(run, output):
        print(f"{check.name}: {check.verdict}. {check.message}")
    print(f"Wrote {output or run / 'report.html'}.")


@app.command()
def doctor(
    config: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CONFIG]",
            help="A config to test with. By default two bundled systems are used.",
        ),
    ] = None,
    platforms: Annotated[
        list[str] | None,
        typer.Option(
            "--platform",
            help="Test only this OpenMM platform, and fail if it is missing. May be repeated.",
        ),
    ] = None,
) -> None:
    """Test and time this machine's GPUs and CPU.

    Each OpenMM platform runs a short simulation, which is compared with the Reference platform.
    Each torch device fits a known surface. The exit status is 1 if a check fails.
    """
    faults = 0
    for finding in openfes.doctor(config, platforms or ()):
        print(finding.text, flush=True)
        if not finding.sound:
            faults += 1
    if faults:
        raise OpenFESError(f"{faults} of these checks failed. Mend or avoid those devices.")
    print("All that is installed works.")


@app.command()
def init(
    name: Annotated[
        str,
        typer.Argument(
            help="A SMILES string in quotes, a sequence such as ACE-LEU-NME, a PDB, mmCIF, "
            "SDF, MOL2, .smi or FASTA file, or a bundled config such as alanine-dipeptide."
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The config file to write.")
    ] = Path("config.yaml"),
) -> None:
    """Write a commented config for a molecule, with likely CVs."""
    check_target(output, "a config in YAML", ".yaml")
    openfes.init(name, output)
    print(f"Wrote {output}. Start it with: openfes run {output}")


@app.command()
def check(config: ConfigPath, overrides: Overrides = None) -> None:
    """Check a config, without simulating.

    This prints each CV's atoms and starting value, and how the force on it will be measured. It
    writes nothing but a drawing of any small molecule.
    """
    print(openfes.check(config, parsed_overrides(overrides)))


@app.command()
def reconstruct(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Run directories, or other programs' files."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The surface file to write.")],
    estimator: Annotated[
        str | None,
        typer.Option(
            help="The estimator, such as hills or czar. The default is gpr, if it can work."
        ),
    ] = None,
    bins: Annotated[
        int | None, typer.Option(help="The number of grid points along each CV.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A setting of the estimator, as in solver=exact. May be repeated.",
        ),
    ] = None,
    jacobian: Annotated[
        str,
        typer.Option(help="Whether to keep or remove the Jacobian terms of distances and angles."),
    ] = "keep",
    device: Annotated[str, typer.Option(help="The torch device: cpu, cuda or cuda:N.")] = "cpu",
    plot: Annotated[Path | None, typer.Option(help="Also draw the surface in this file.")] = None,
    units: Annotated[
        str | None,
        typer.Option(
            help="The units in another program's file: first of the energy and then of the "
            "CVs, as in kcal/mol,deg."
        ),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="CV=LOW,HIGH",
            help="The bounds of a CV in another program's file or in --cvs, as in d=1nm,3nm. May "
            "be repeated.",
        ),
    ] = None,
    temperature: Annotated[
        str | None, typer.Option(help="The temperature of another program's run, as in 300K.")
    ] = None,
    cvs: Annotated[
        str | None,
        typer.Option(
            help="The CVs to read from another program's file, as in phi,psi. For a run, the "
            "monitored or biased CVs onto which it is reweighted."
        ),
    ] = None,
    bias: Annotated[
        str | None,
        typer.Option(help="The columns of another program's file that hold the bias, or 'none'."),
    ] = None,
    widths: Annotated[
        str | None,
        typer.Option(
            help="The widths of the extended variables of a Colvars run, as in 0.2angstrom."
        ),
    ] = None,
    checks: Annotated[
        bool | None,
        typer.Option(
            "--checks/--no-checks",
            help="Whether to add the diagnostics' warnings. By default it does as `run` does.",
        ),
    ] = None,
) -> None:
    """Compute a surface from runs or other programs' files.

    Nothing is simulated. Several runs are merged if they share their system, CVs, temperature and
    pressure, and have different seeds.
    """
    check_surface_targets(inputs, output, plot)
    chosen = ({"name": estimator} if estimator else {}) | parsed_overrides(settings)
    surface = openfes.reconstruct(
        inputs,
        estimator=chosen or None,
        bins=bins,
        device=device,
        jacobian=jacobian,
        units=units or (),
        ranges=dict(map(parsed_range, ranges or ())),
        temperature=temperature,
        cvs=cvs or (),
        bias=bias or (),
        widths=widths or (),
        checks=checks,
    )
    surface.save(output)
    if plot is not None:
        surface.plot(plot)
    written = f"{output} and {plot}" if plot else output
    print(f"{surface.summary()}\nWrote {written}.")


@app.command()
def export(
    source: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A run directory or a surface file.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The file to write. It must not exist.")
    ],
    format: Annotated[
        str | None,
        typer.Option(
            help="The format: hills, colvar, plumed, external, colvars, csv or npz. By default "
            "it follows from the name of the output."
        ),
    ] = None,
    unit: Annotated[
        str, typer.Option(help="The unit of energy: kJ/mol, kcal/mol or kT.")
    ] = "kJ/mol",
) -> None:
    """Write a run or a surface in another format.

    A run gives a PLUMED HILLS or COLVAR file. A surface can be written in another format or unit.
    """
    if output.exists():
        raise OpenFESError(f"{output} exists already. Remove it, or name another file.")
    if format is None:
        check_target(output, "a table or a surface", *SURFACE_SUFFIXES)
    openfes.export(source, output, format=format, unit=unit)
    print(f"Wrote {output}.")


@app.command()
def weights(
    run: RunPaths,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The table to write, such as w.dat or w.csv.")
    ],
    samples: Annotated[
        bool,
        typer.Option(
            "--samples", help="Write weights for the samples, in place of the trajectory's frames."
        ),
    ] = False,
) -> None:
    """Write each frame's weight in the unbiased ensemble.

    The weights sum to 1, so the weighted sum of any observable is its unbiased mean. A run without
    a trajectory gets a weight for each sample.
    """
    check_weights_target(output)
    found = openfes.weights(run, samples=samples)
    found.save(output)
    print(
        f"Wrote {output}: {len(found.weights)} frames, "
        f"worth {found.effective_frames:.0f} of equal weight."
    )


@app.command()
def binding(
    run: RunPaths,
    bound: Annotated[
        str | None,
        typer.Option(metavar="LOW,HIGH", help="The range in which the ligand is bound: 0,0.5nm."),
    ] = None,
    unbound: Annotated[
        str | None,
        typer.Option(metavar="LOW,HIGH", help="The range in which it is free, as in 1.2nm,1.5nm."),
    ] = None,
    cv: Annotated[
        str | None, typer.Option(help="The CV along which it leaves, if the run biases several.")
    ] = None,
) -> None:
    """Print the standard free energy of binding.

    The run must bias a ligand's distance from its site, or its projection on the axis of a cylinder
    or a funnel. By default the two ranges are chosen from the surface.
    """
    print(openfes.binding(run, cv=cv, bound=parsed_lengths(bound), unbound=parsed_lengths(unbound)))


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A surface file or a run directory.")],
    second: Annotated[
        Path, typer.Argument(metavar="B", help="The reference: a surface file or a run directory.")
    ],
    below: Annotated[
        str | None,
        typer.Option(help="Compare only where B is below this energy, such as '8 kcal/mol'."),
    ] = None,
) -> None:
    """Print the RMS difference between two surfaces.

    Their mean difference is removed first, and they are compared on the coarser grid.
    """
    ceiling = None if below is None else ENERGY.parse(below, bare=False)
    print(openfes.compare(first, second, below=ceiling))
