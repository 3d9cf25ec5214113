"""The springs that tie extended variables λ to the CVs, shared by the dynamics and the store."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Springs:
    """The coupling ½κ(z − λ)² of each CV z to its extended variable λ, and the thermostat of λ."""

    stiffness: tuple[float, ...]  # κ by CV; 0 where a CV is not extended
    masses: tuple[float, ...]  # of λ by CV, in Da·nm² per squared unit; 0 where there is no λ
    temperature: float  # K
    friction: float  # 1/ps
    inner_steps: int  # the steps that the springs take within each time step of the atoms

    @property
    def extended(self) -> list[int]:
        """The indices of the CVs that have a spring."""
        return [index for index, stiffness in enumerate(self.stiffness) if stiffness]
