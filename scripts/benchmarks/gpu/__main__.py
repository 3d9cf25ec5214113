"""All the figures of the manual that need a GPU, in under 10 minutes on a recent one.

    python -m scripts.benchmarks.gpu [--platform CUDA] [--only steps race fits papers]

- `steps` gives the cost of a step in water for each kind of CV and method, at two sizes.
- `race` gives the time to converge the dipeptide in water, beside OpenMM's metadynamics.
- `fits` compares the regression on the GPU with that on the CPU, and times 10⁸ samples.
- `papers` runs the tripeptide and 15-alanine in water. Another call extends these two runs.

`steps` also works over a stand-in for libcuda that runs no kernels, and counts its launches,
downloads, uploads and waits in an exported array `counts`. It then prints what openfes adds to
these and to the host's time. The atoms stand still over it, so the constraints of `blue-moon` never
converge, and that row is an upper limit. Errors are in kcal/mol.
"""

from scripts.benchmarks.gpu import fits, papers, race, steps
from scripts.support.runs import parser
from scripts.support.targets import Targets

PARTS = ("steps", "race", "fits", "papers")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--platform", default="CUDA")
    options.add_argument("--device", default="cuda", help="the torch device of the fits")
    options.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options.add_argument(
        "--cases", nargs="+", choices=steps.CASES, default=steps.CASES, metavar="ROW"
    )
    options.add_argument("--scale", type=float, default=1.0, help="a factor on every length")
    given, targets = options.parse_args(), Targets()
    if "steps" in given.only:
        steps.check(given.platform, round(1000 * given.scale), given.cases, targets)
    if "race" in given.only:
        race.check(given.platform, 50 * given.scale, targets)
    if "fits" in given.only:
        fits.check(given.device, round(1e8 * given.scale), targets)
    if "papers" in given.only:
        papers.check(given.platform, given.work, 90 * given.scale, targets)
    targets.finish()


if __name__ == "__main__":
    main()
