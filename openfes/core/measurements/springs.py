"""The springs that tie extended variables λ to the CVs, shared by the dynamics and the store."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Springs:
    """The coupling ½κ(z − λ)² of each CV, and the Langevin bath of the λ."""

    stiffness: tuple[float, ...]  # κ by CV; 0 where a CV is not extended
    masses: tuple[float, ...]  # of λ, likewise
    temperature: float  # K
    friction: float  # 1/ps
    inner_steps: int  # for the springs, in each time step

    @property
    def extended(self) -> list[int]:
        """The indices of the CVs that have a spring."""
        return [index for index, stiffness in enumerate(self.stiffness) if stiffness]
