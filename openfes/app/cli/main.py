"""The `openfes` command. Each command imports what it needs, so that `--help` is quick."""

import atexit
import gc
import logging
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from openfes._version import __version__
from openfes.core.errors import OpenFESError, Stopped
from openfes.core.signals import STOPS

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
        print(f"openfes {__version__}")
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
    from openfes.app.workflows.job import Job

    job = Job(config, _parsed(overrides), walker or 0)
    (job.run if walker is None else job.run_walker)()


@app.command()
def submit(
    config: ConfigPath,
    overrides: Overrides = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the script.")] = False,
) -> None:
    """Run a config as a Slurm array, which requeues itself until it is done."""
    from openfes.app.workflows import submission

    print(submission.submit(config, _parsed(overrides), dry_run))


@app.command(hidden=True)
def task(
    config: Path,
    base: Path,
    walker: int = 0,
    slurm: Annotated[bool, typer.Option("--slurm")] = False,
) -> None:
    """One walker of `run` or `submit`."""
    if slurm:
        from openfes.app.workflows.submission import run_task

        run_task(config, base)
    else:
        from openfes.app.batch.local import stop_with_parent
        from openfes.app.workflows.job import Job

        stop_with_parent()
        Job(config, {}, walker, base).run_walker(reconstructs=False)


@app.command()
def status(run: RunPath) -> None:
    """Print the progress, speed and state of each walker."""
    from openfes.app.workflows.status import describe_status

    print(describe_status(run))


@app.command()
def report(
    run: RunPath,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default report.html in the run.")
    ] = None,
) -> None:
    """Check a run, and write one HTML page on its surface and how far to trust it."""
    from openfes.analysis.report.page import FILE_NAME, write_report

    for check in write_report(run, output):
        print(f"{check.name}: {check.verdict}. {check.message}")
    print(f"Wrote {output or run / FILE_NAME}.")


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
    from openfes.app.workflows.doctor import examine

    faults = 0
    for finding in examine(config, platforms or []):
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
    from openfes.core.files import writing_result
    from openfes.molecules.systems.bundled import config_text

    text = config_text(name).encode()
    if output.exists() and (not output.is_file() or output.read_bytes() != text):
        raise OpenFESError(f"{output} exists already. Remove it, or name another file with -o.")
    with writing_result(output) as file:
        file.write(text)
    print(f"Wrote {output}. Start it with: openfes run {output}")


@app.command()
def check(config: ConfigPath, overrides: Overrides = None) -> None:
    """Validate a config and print each CV's atoms, without simulating."""
    from openfes.app.workflows.describe import describe
    from openfes.app.workflows.job import Job

    print(describe(Job(config, _parsed(overrides))))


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
    from openfes.analysis import reconstruction
    from openfes.analysis.estimators import ESTIMATORS
    from openfes.core.validation import validated_choice
    from openfes.surface.summary import summarise

    _check_targets(inputs, output, plot)
    chosen = ({"name": estimator} if estimator else {}) | _parsed(settings)
    plain = "1" in (units or "").split(",")
    surface = reconstruction.reconstruct(
        inputs,
        estimator=validated_choice(ESTIMATORS, chosen, "estimator", plain) if chosen else None,
        bins=bins,
        device=device,
        jacobian=jacobian,
        units=units or (),
        ranges=dict(map(_parsed_range, ranges or ())),
        temperature=temperature,
        cvs=cvs or (),
        bias=bias or (),
        widths=widths or (),
    )
    surface.save(output)
    if plot is not None:
        surface.plot(plot)
    print(f"{summarise(surface)}\nWrote {output}{f' and {plot}' if plot else ''}.")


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
    from openfes.analysis import exporting

    if output.exists():
        raise OpenFESError(f"{output} exists already. Remove it, or name another file.")
    exporting.export(source, output, format=format, unit=unit)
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
    from openfes.analysis import reweighting

    if output.exists() and not reweighting.may_replace(output):
        raise OpenFESError(f"{output} exists, and holds no weights. Remove it, or name another.")
    found = reweighting.weights(run, samples=samples)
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
    from openfes.core.units import ENERGY
    from openfes.surface.compare import compare as compare_surfaces

    ceiling = None if below is None else ENERGY.parse(below, bare=False)
    print(compare_surfaces(first, second, below=ceiling))


def _check_targets(inputs: list[Path], output: Path, plot: Path | None) -> None:
    """A slip such as `-o *.txt` must not cost the user a file."""
    from openfes.surface.formats.plumed_grid import is_grid_file

    for target in filter(None, (output, plot)):
        if any(target.resolve() == path.resolve() for path in inputs):
            raise OpenFESError(f"{target} is one of the inputs. Name another file to write.")
        if target.is_dir():
            raise OpenFESError(f"{target} is a directory. Name a file to write.")
    if output.suffix.lower() in (".png", ".pdf", ".svg", ".jpg") or output == plot:
        raise OpenFESError(f"-o writes text. Give it a name such as fes.dat, and --plot {output}.")
    if output.is_file() and output.stat().st_size and not is_grid_file(output):
        raise OpenFESError(f"{output} exists, and is not a surface. Remove it, or name another.")


def _parsed(overrides: list[str] | None) -> dict[str, Any]:
    from openfes.app.config.document import parse_override

    return dict(parse_override(text) for text in overrides or ())


def _parsed_range(text: str) -> tuple[str, list[str]]:
    name, _, bounds = text.partition("=")
    if bounds.count(",") != 1:
        raise OpenFESError(f"--range {text} is not understood. Write it as --range d=1nm,3nm.")
    return name.strip(), bounds.split(",")


class _ConsoleHandler(logging.Handler):
    """Prints above the progress bar. The log file gets every record, and the console fewer."""

    def emit(self, record: logging.LogRecord) -> None:
        from openfes.app.workflows.progress import console

        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            print(f"Warning: {message}", file=sys.stderr)
        elif not hasattr(record, "detail") and not (
            hasattr(record, "progress") and console.is_terminal
        ):
            console.print(message, soft_wrap=True)


def _stop(number: int, frame: object) -> None:
    for later in STOPS:  # a second signal must not cut short the checkpoint or the requeueing
        signal.signal(later, signal.SIG_DFL if later == number == signal.SIGINT else signal.SIG_IGN)
    raise Stopped(number)


def main() -> None:
    # Importing torch makes a million objects that live to the end. Searching them for garbage,
    # as they come and again at exit, would take a fifth of a short run's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # batch jobs often have an ASCII locale
    logger = logging.getLogger("openfes")
    logger.addHandler(_ConsoleHandler())
    logger.setLevel(logging.INFO)
    for number in STOPS:
        signal.signal(number, _stop)
    try:
        app(prog_name="openfes")
    except OpenFESError as error:
        print(f"Error: {' '.join(str(error).split())}", file=sys.stderr)
        sys.exit(1)
    except Stopped as stop:
        name = signal.Signals(stop.number).name
        print(f"Stopped by {name}. The same command goes on from here.", file=sys.stderr)
        sys.exit(128 + stop.number)
