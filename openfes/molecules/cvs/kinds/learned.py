"""CVs that a torch model has learnt, as functions of other CVs."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np

from openfes.core.errors import InputError, require_list
from openfes.core.files import PathLike
from openfes.core.quantities import Count
from openfes.molecules.cvs.base import CollectiveVariable, Coordinate, input_coordinate
from openfes.molecules.cvs.composite import Composite
from openfes.molecules.cvs.keys import Inputs, Key, Range
from openfes.molecules.cvs.ranges import dimension_of, optional_axis
from openfes.molecules.topology.molecules import Molecules

_MAX_BYTES = 100_000_000  # of a model's file
# The model is tried on inputs that scatter about their starting values by these amounts.
_EXAMPLE_SPREADS = np.geomspace(0.003, 0.3, 12)


class Learned(CollectiveVariable):
    """A CV that a torch model computes from other CVs, such as a model that mlcolvar has trained.

    The model is translated into plain arithmetic, so it may hold linear layers, arithmetic and the
    common activation functions.

    Args:
        name: The name of the CV in results and in settings.
        model: A TorchScript file, from `torch.jit.trace` or from mlcolvar's `to_torchscript`, that
            takes a tensor with shape (1, inputs). A file from `torch.save` is refused. The run
            stores a copy of the file.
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
        from openfes.molecules.cvs.networks.tracing import read_network  # torch is slow to import

        inputs, data = [input_coordinate(cv, molecules) for cv in self._of], self._read()
        scatter = np.random.default_rng(0).uniform(size=(len(_EXAMPLE_SPREADS), len(inputs)))
        examples = np.hstack([cv.values(molecules.start) for cv in inputs])
        examples = examples + _EXAMPLE_SPREADS[:, None] * scatter
        try:
            network = read_network(data, [cv.axis.name for cv in inputs], examples, self._output)
        except InputError as error:
            raise InputError(f"{self._path.name}: {error.problem}") from None
        # The name also stands for the order of the inputs, which a resumed run must keep.
        order = " ".join(cv.axis.name for cv in inputs).encode()
        stored_name = f"model-{hashlib.sha256(data + order).hexdigest()[:12]}.pt"
        coordinate = LearnedCoordinate(
            self.axis, network, inputs, molecules, {"torch": stored_name}
        )
        coordinate.file, coordinate.output = {stored_name: data}, self._output
        return coordinate

    def _read(self) -> bytes:
        try:
            with self._path.open("rb") as file:
                data = file.read(_MAX_BYTES + 1)
        except (OSError, ValueError):
            raise InputError(f"{self._path} cannot be read. Check the path of the model.") from None
        if len(data) > _MAX_BYTES:
            raise InputError(f"{self._path} is over {_MAX_BYTES:,} bytes. Use a smaller model.")
        return data


class LearnedCoordinate(Composite):
    """A `Learned` CV whose inputs have been found in a system.

    Attributes:
        file: The contents of the model's file, by the name under which the run stores it.
        output: The number of the model's output, if the user gave one.
    """

    file: dict[str, bytes]
    output: int | None

    def files(self) -> dict[str, bytes]:
        return super().files() | self.file

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        for name in self.jumps():
            yield (
                f"The model of {self.axis.name} jumps where {name} passes 180°, and the surface is "
                f"wrong if {name} does so. Train the model on its sine and cosine, or give {name} "
                "a range."
            )

    def record(self) -> dict[str, Any]:
        return super().record() | ({} if self.output is None else {"output": self.output})
