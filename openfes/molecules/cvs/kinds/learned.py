"""CVs that a torch model has learnt, as functions of other CVs."""

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from openfes.core.arrays import Floats
from openfes.core.errors import InputError, require_list, shortened
from openfes.core.files import PathLike
from openfes.core.quantities import Count
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, input_coordinate
from openfes.molecules.cvs.composite import Composite
from openfes.molecules.cvs.keys import Inputs, Key, Range
from openfes.molecules.cvs.networks.jumps import find_jump
from openfes.molecules.cvs.networks.network import Network
from openfes.molecules.cvs.ranges import dimension_of, optional_axis
from openfes.molecules.topology.molecules import Molecules

_MAX_BYTES = 200_000_000  # of a model's file
# A run knows a model by a name with a fingerprint, and stores it under that name plus `.json`.
_FINGERPRINT = re.compile(r"model-[0-9a-f]{12}\.pt")
# The model is tried on inputs that scatter about their starting values by these amounts.
_EXAMPLE_SPREADS = np.geomspace(0.003, 0.3, 12)


class Learned(CollectiveVariable):
    """A CV that a torch model computes from other CVs, such as a model that mlcolvar has trained.

    The model is translated into plain arithmetic, so it may hold linear layers, arithmetic and the
    common activation functions. No code in its file is run.

    Args:
        name: The name of the CV in results and in settings.
        model: A file from `torch.export.save`, `torch.jit.trace` or mlcolvar's `to_torchscript`,
            whose model takes a tensor with shape (1, inputs). A file from `torch.save` is refused.
            The run stores the model's arithmetic as JSON.
        of: The inputs of the model in its order, by name in a config and as a list in Python. They
            are CVs of any kind, need no range, and enter the model in nm and rad. If the CV is
            biased, each input that has a range has walls too.
        range: Two bounds, with a wall beyond each. A biased CV must have them.
        output: The number of the model's output that is the CV, counted from 0. It may be left out
            if the model has only one.
    """

    def __init__(
        self,
        name: str,
        model: Annotated[PathLike, Key(str)],
        of: Inputs,
        range: Range = None,
        output: Annotated[int | None, Key(Count | None)] = None,
    ) -> None:
        require_list("of", of, CollectiveVariable, "[Distance('d', [1, 18])]")
        if not of or len({cv.axis.name for cv in of}) < len(of):
            raise InputError(
                "a model needs its inputs as CVs with different names, as in "
                "{torch: model.pt, of: {d: {distance: [1, 18]}}, range: [-1, 1]}."
            )
        self._path, self._of, self._output = Path(model), of, output
        self.axis = optional_axis(name, range, dimension_of(range))

    @classmethod
    def from_config(cls, base: Path, *arguments: Any, **keys: Any) -> Self:
        name, model = arguments
        return cls(name, base / Path(model).expanduser(), **keys)

    def resolve(self, molecules: Molecules) -> Coordinate:
        inputs = [input_coordinate(cv, molecules) for cv in self._of]
        start = np.hstack([cv.values(molecules.start) for cv in inputs])
        names, path = [cv.axis.name for cv in inputs], self._path
        if _FINGERPRINT.fullmatch(path.name) and os.path.isfile(f"{path}.json"):  # noqa: PTH113
            path = Path(f"{path}.json")
        data = _read(path)
        try:
            if _FINGERPRINT.fullmatch(path.stem):
                name, network = path.stem, _stored_network(data, names)
            else:
                name, network = _translated(data, names, start)
            network = network.with_output(self._output)
            coordinate = LearnedCoordinate(self.axis, network, inputs, molecules, {"torch": name})
            if name != path.name:  # a run that stored the model's own file began with a warning
                _refuse_jumps(coordinate, network, start)
        except InputError as error:
            raise InputError(f"{path.name}: {error.problem}") from None
        coordinate.file, coordinate.output = {f"{name}.json": network.to_json()}, self._output
        return coordinate


class LearnedCoordinate(Composite):
    """A `Learned` CV whose inputs have been found in a system.

    Attributes:
        file: The model's network as JSON, by the name under which the run stores it.
        output: The number of the model's output, if the user gave one.
    """

    file: dict[str, bytes]
    output: int | None

    def files(self) -> dict[str, bytes]:
        return super().files() | self.file

    def record(self) -> dict[str, Any]:
        return super().record() | ({} if self.output is None else {"output": self.output})


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError):
        raise InputError(f"{path} cannot be read. Check the path of the model.") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is over {_MAX_BYTES:,} bytes. Use a smaller model.")
    return data


def _translated(data: bytes, names: Sequence[str], start: Floats) -> tuple[str, Network]:
    """Return the name by which a run knows the model in a torch file, and the model's network."""
    from openfes.molecules.cvs.networks.reading import read_network  # torch is slow to import

    scatter = np.random.default_rng(0).uniform(size=(len(_EXAMPLE_SPREADS), len(names)))
    network = read_network(data, names, start + _EXAMPLE_SPREADS[:, None] * scatter)
    # The name also stands for the order of the inputs, which a resumed run must keep.
    digest = hashlib.sha256(data + " ".join(names).encode()).hexdigest()
    return f"model-{digest[:12]}.pt", network


def _stored_network(data: bytes, names: list[str]) -> Network:
    network = Network.from_json(data)
    if network.names != names:
        raise InputError(
            f"the model was stored with the inputs {shortened(', '.join(network.names))}. "
            "List those under 'of', in that order."
        )
    return network


def _refuse_jumps(cv: Composite, network: Network, start: Floats) -> None:
    """Refuse a CV that jumps. No force acts across a jump, so the surface would be wrong."""
    axes = {one.axis.name: one.axis for one in cv.arguments}
    for name in cv.jumps():
        end = "180°" if axes[name].unit == "rad" else "the end of its period"
        raise InputError(
            f"the model jumps where {name} passes {end}, so its surface would be wrong. Train it "
            f"on the sine and the cosine of {name}, or give {name} a range."
        )
    lower = np.array([max(one.axis.lower, one.limits[0]) for one in cv.arguments])
    upper = np.array([min(one.axis.upper, one.limits[1]) for one in cv.arguments])
    if (place := find_jump(network, start, lower, upper)) is not None:
        at = ", ".join(f"{name} = {value:.3g}" for name, value in zip(axes, place, strict=True))
        raise InputError(
            f"the model jumps at {shortened(at)}, by rounding, by a comparison or at the end of an "
            "angle's period, so its surface would be wrong. Export the model without its "
            "preprocessing, and list its distances or other descriptors under 'of'. Or else give "
            "the inputs ranges that leave the jump out."
        )
