"""The subcommands of `openfes`. Each reads its arguments, calls the public Python API, and prints.

The API imports each of its names on first use, which keeps `--help` quick.
"""

from pathlib import Path
from typing import Annotated

import typer

import openfes
from openfes.app.cli.arguments import (
    check_surface_targets,
    check_weights_target,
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

ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="A YAML config.")]
RunPath = Annotated[Path, typer.Argument(metavar="RUN", help="A run directory.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in dynamics.duration=2ns."),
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
        int | None, typer.Option(metavar="K", help="Run only this walker. They count from 0.")
    ] = None,
) -> None:
    """Simulate, reconstruct and plot. Run again, it resumes or extends."""
    if walker is None:
        openfes.run(config, parsed_overrides(overrides))
    else:
        openfes.run_walker(config, walker, parsed_overrides(overrides))


@app.command()
def submit(
    config: ConfigPath,
    overrides: Overrides = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the script.")] = False,
) -> None:
    """Run a config as a Slurm array, which requeues itself until it is done."""
    print(openfes.submit(config, parsed_overrides(overrides), dry_run=dry_run))


@app.command(hidden=True)
def task(
    config: Path,
    base: Path,
    walker: int = 0,
    slurm: Annotated[bool, typer.Option("--slurm")] = False,
) -> None:
    """One walker of `run` or `submit`."""
    from openfes.app.workflows import submission  # no user calls this, so it is not public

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
        Path | None, typer.Option("--output", "-o", help="By default report.html in the run.")
    ] = None,
) -> None:
    """Check a run, and write one HTML page on its surface and how far to trust it."""
    for check in openfes.write_report(run, output):
        print(f"{check.name}: {check.verdict}. {check.message}")
    print(f"Wrote {output or run / 'report.html'}.")


@app.command()
def doctor(
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG]", help="Try this system, not bundled ones.")
    ] = None,
    platforms: Annotated[
        list[str] | None, typer.Option("--platform", help="Only this one, which must work.")
    ] = None,
) -> None:
    """Check that this node's platforms and torch devices give right numbers, and time them."""
    faults = 0
    for finding in openfes.doctor(config, platforms or ()):
        print(finding.text, flush=True)
        faults += not finding.sound
    if faults:
        raise OpenFESError(f"{faults} of these checks failed. Mend or avoid those devices.")
    print("All that is installed works.")


@app.command()
def init(
    name: Annotated[str, typer.Argument(help="A bundled config, such as alanine-dipeptide.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")] = Path(
        "config.yaml"
    ),
) -> None:
    """Write a commented config for a bundled system."""
    openfes.init(name, output)
    print(f"Wrote {output}. Start it with: openfes run {output}")


@app.command()
def check(config: ConfigPath, overrides: Overrides = None) -> None:
    """Validate a config and print each CV's atoms, without simulating."""
    print(openfes.check(config, parsed_overrides(overrides)))


@app.command()
def reconstruct(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Run directories, or other programs' files."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The surface file to write.")],
    estimator: Annotated[
        str | None, typer.Option(help="Such as hills or czar. The default is gpr, if it can work.")
    ] = None,
    bins: Annotated[int | None, typer.Option(help="Grid points along each CV.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="An estimator setting, as in solver=exact."
        ),
    ] = None,
    jacobian: Annotated[
        str, typer.Option(help="keep or remove the Jacobian term of distances and angles.")
    ] = "keep",
    device: Annotated[str, typer.Option(help="Where torch computes: cpu, cuda or cuda:N.")] = "cpu",
    plot: Annotated[Path | None, typer.Option(help="Also draw the surface in this file.")] = None,
    units: Annotated[
        str | None, typer.Option(help="A file's units: energy, then CVs, as in kcal/mol,deg.")
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", metavar="CV=LOW,HIGH", help="Bounds of a file's CV: d=1nm,3nm."),
    ] = None,
    temperature: Annotated[str | None, typer.Option(help="A file's temperature.")] = None,
    cvs: Annotated[str | None, typer.Option(help="A file's CVs, as in phi,psi.")] = None,
    bias: Annotated[
        str | None, typer.Option(help="The columns of a file that hold the bias, or none.")
    ] = None,
    widths: Annotated[
        str | None, typer.Option(help="Those of a Colvars run's extended variables: 0.2angstrom.")
    ] = None,
) -> None:
    """Compute a surface from stored runs, or from other programs' files."""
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
    )
    surface.save(output)
    if plot is not None:
        surface.plot(plot)
    print(f"{surface.summary()}\nWrote {output}{f' and {plot}' if plot else ''}.")


@app.command()
def export(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A run, or a surface file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A new file to write.")],
    format: Annotated[
        str | None,
        typer.Option(help="hills, colvar, plumed, colvars, csv or npz. The name may tell."),
    ] = None,
    unit: Annotated[str, typer.Option(help="kJ/mol, kcal/mol or kT.")] = "kJ/mol",
) -> None:
    """Write a run's HILLS or COLVAR file, or a surface in another format or unit."""
    if output.exists():
        raise OpenFESError(f"{output} exists already. Remove it, or name another file.")
    openfes.export(source, output, format=format, unit=unit)
    print(f"Wrote {output}.")


@app.command()
def weights(
    run: RunPath,
    output: Annotated[Path, typer.Option("--output", "-o", help="The table to write.")],
    samples: Annotated[
        bool, typer.Option("--samples", help="Weigh the samples, not the trajectory's frames.")
    ] = False,
) -> None:
    """Write the weight of each stored frame in the unbiased ensemble."""
    check_weights_target(output)
    found = openfes.weights(run, samples=samples)
    found.save(output)
    print(
        f"Wrote {output}: {len(found.weights)} frames, "
        f"worth {found.effective_frames:.0f} of equal weight."
    )


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A surface file or a run directory.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The reference, likewise.")],
    below: Annotated[
        str | None, typer.Option(help="Only where B is below this energy, such as '8 kcal/mol'.")
    ] = None,
) -> None:
    """Print the RMS difference of two surfaces, after removing their mean difference."""
    ceiling = None if below is None else ENERGY.parse(below, bare=False)
    print(openfes.compare(first, second, below=ceiling))
