"""The labels of GROMACS's xvg files, which are commands for the plotting program Grace."""

import re
from dataclasses import dataclass

from openfes.surface.formats.columns import ColumnFile
from openfes.surface.formats.headers import Header, header_of

_LABEL = re.compile(r'(title|[xy]axis\s+label)\s+"(.*)"')
_LEGEND = re.compile(r'(?:s(\d{1,9})\s+legend|legend\s+string\s+(\d{1,9}))\s+"(.*)"')
_PULL_TITLE = re.compile(r"Pull (Average )?(COM|force)")


@dataclass(frozen=True)
class Labels:
    """What an xvg file says about its numbers. A label that the file lacks is "".

    Attributes:
        title: The title of the plot, which tells what wrote the file.
        x: The label of the first column.
        y: The label that the other columns share.
        legends: The names of the columns after the first. A lone column often has no legend.
    """

    title: str
    x: str
    y: str
    legends: list[str]

    @property
    def is_pull(self) -> bool:
        """Whether the file is the pullx or the pullf file of `gmx mdrun`."""
        return bool(_PULL_TITLE.fullmatch(self.title))

    @property
    def is_awh(self) -> bool:
        """Whether the file is the free energy that `gmx awh` writes."""
        return self.title.startswith("AWH") and "PMF" in self.legends

    @property
    def is_wham_profile(self) -> bool:
        """Whether the file is the free energy that `gmx wham` writes."""
        return self.title == "Umbrella potential"

    def header(self, width: int) -> Header | None:
        """Return the labels as the header of `width` columns, or None if they do not fit."""
        legends = self.legends or [self.y]
        if len(legends) != width - 1 or not any(legends):
            return None
        names, units = header_of([self.x, *legends])
        shared_unit = header_of([self.y]).units[0]
        return Header(names, [units[0], *(unit or shared_unit for unit in units[1:])])


def labels_of(file: ColumnFile) -> Labels:
    """Read the title, the labels of the axes and the legends from a file's Grace commands."""
    labels, legends = {}, {}
    for command in file.grace_commands:
        if found := _LABEL.match(command):
            labels[found[1].split()[0]] = found[2].strip()
        elif found := _LEGEND.match(command):
            legends[int(found[1] or found[2])] = found[3].strip()
    title, x, y = (labels.get(key, "") for key in ("title", "xaxis", "yaxis"))
    return Labels(title, x, y, [legends[index] for index in sorted(legends)])
