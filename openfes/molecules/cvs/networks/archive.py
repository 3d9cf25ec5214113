"""The zip archive in which torch saves a model, read as data."""

import io
import math
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import torch

from openfes.core.errors import InputError
from openfes.molecules.cvs.networks.network import check_size

_MAX_UNPACKED = 200_000_000  # bytes


@dataclass(frozen=True)
class Program:
    """A model's operations, which openfes carries out one by one after vetting each.

    Attributes:
        run: Returns the model's result for an input.
        dtype: The type of the input's numbers.
        shape: The shape of the example with which the model was exported, if the file records it.
    """

    run: Callable[[torch.Tensor], Any]
    dtype: torch.dtype
    shape: tuple[int, ...] | None


class Archive:
    """The members of a model's file, by their names within its top folder."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {one.filename.partition("/")[2]: one for one in self._zip.infolist()}
        self._storages: dict[tuple[str, torch.dtype], torch.Tensor] = {}
        if sum(one.file_size for one in self._zip.infolist()) > _MAX_UNPACKED:
            raise InputError(
                f"the file unpacks to over {_MAX_UNPACKED:,} bytes. Use a smaller model."
            )

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def read(self, name: str) -> bytes:
        """Return the contents of a member."""
        return self._zip.read(self._members[name])

    def storage(self, name: str, dtype: torch.dtype) -> torch.Tensor:
        """Return the numbers in a member, in a row."""
        if (name, dtype) not in self._storages:
            data = bytearray(self.read(name))
            numbers = torch.frombuffer(data, dtype=dtype) if data else torch.zeros(0, dtype=dtype)
            self._storages[name, dtype] = numbers
        return self._storages[name, dtype]


def tensor_in(
    storage: torch.Tensor, offset: int, shape: Sequence[int], strides: Sequence[int]
) -> torch.Tensor:
    """Return the tensor that takes its numbers from a storage in this way."""
    check_size(math.prod(shape))
    return storage.as_strided(shape, strides, offset)
