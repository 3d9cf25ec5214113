"""Finding the OpenMM platforms that work on this machine, and how to run on each."""

import ctypes
import functools
import gc
import locale
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import openmm

from openfes.core.errors import InputError, suggest
from openfes.simulation.device.opencl import opencl_driver_count, opencl_has_gpu
from openfes.simulation.settings import Dynamics

logger = logging.getLogger(__name__)

GPUS = ("CUDA", "HIP", "OpenCL")  # the names of OpenMM's platforms for GPUs

_REFERENCE_LIMIT = 500  # particles; for more, the Reference platform is slow
_MAX_DEVICES = 64  # GPUs are counted up to this number
_NVIDIA_DEVICE = Path("/dev/nvidiactl")  # it exists on a machine with NVIDIA's driver and a GPU
_INSTALL_ADVICE = {
    "CUDA": "Install the extra cuda12 or cuda13, to match the driver, and use a GPU node.",
    "HIP": "Install the extra hip6 or hip7, to match ROCm, and use a GPU node.",
    "OpenCL": "Install an OpenCL driver.",
}


@dataclass(frozen=True)
class Hardware:
    """An OpenMM platform by its name, with the properties that choose its device and precision."""

    platform: str
    properties: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, platform: str, dynamics: Dynamics, walker: int = 0) -> "Hardware":
        """Return the hardware of one walker. The walkers take the listed devices in turn."""
        if platform not in GPUS:
            return cls(platform)
        properties = {"Precision": str(dynamics.precision)}
        if (index := dynamics.device_of(walker)) is not None:
            properties |= _device_properties(platform, index)
        return cls(platform, properties)

    def context(self, system: openmm.System, integrator: openmm.Integrator) -> openmm.Context:
        """Return a new OpenMM context on this hardware."""
        with self.starting() as platform:
            return openmm.Context(system, integrator, platform, dict(self.properties))

    @contextmanager
    def starting(self) -> Iterator[openmm.Platform]:
        """Yield the OpenMM platform, for a `with` block that creates a context.

        If the block fails because the device does not work, the error names the setting to change.
        A failure that is due to the system passes through unchanged.
        """
        settings = locale.setlocale(locale.LC_ALL)
        try:
            yield _platform(self.platform)
        except openmm.OpenMMException:
            if (fault := self.fault()) is None:
                raise
            device_at_fault = (
                "DeviceIndex" in self.properties and not Hardware(self.platform).fault()
            )
            raise InputError(
                f"{self} does not start: {fault.rstrip('.')}. Check that the job has that device, "
                "and its driver; `openfes doctor` tests them.",
                "dynamics.device_index" if device_at_fault else "dynamics.platform",
            ) from None
        finally:  # OpenCL's FFT library switches to the locale "C", in which text files are ASCII
            locale.setlocale(locale.LC_ALL, settings)

    def fault(self) -> str | None:
        """Return OpenMM's error if this hardware cannot run even one free particle, else None."""
        system, platform = openmm.System(), _platform(self.platform)
        system.addParticle(1.0)
        try:
            openmm.Context(system, openmm.VerletIntegrator(1e-3), platform, dict(self.properties))
        except openmm.OpenMMException as error:
            return str(error)
        return None

    def for_minimising(self, system: openmm.System) -> "Hardware":
        """Return the hardware on which to minimise the energy of `system`.

        That is this hardware, unless it is OpenCL on a CPU, where OpenMM's minimiser crashes the
        process.
        """
        if self.platform != "OpenCL" or opencl_has_gpu():
            return self
        large = system.getNumParticles() > _REFERENCE_LIMIT and "CPU" in available()
        return Hardware("CPU" if large else "Reference")

    def __str__(self) -> str:
        text = self.platform
        if index := self.properties.get("DeviceIndex"):
            text += f" device {index}"
        if precision := self.properties.get("Precision"):
            text += f" ({precision})"
        return text


def _platform(name: str) -> openmm.Platform:
    """Return an OpenMM platform, ready to make a context.

    CUDA's compiler opens a second library by its bare name. As pip installs the two beside OpenMM,
    some versions of the compiler find that library only if it is loaded already.
    """
    if name in GPUS:
        gc.collect()  # a GPU in exclusive mode is taken for as long as any earlier context exists
    if name == "CUDA":
        packages = Path(openmm.__file__).parent.parent
        for library in packages.glob("nvidia/*/lib/libnvrtc-builtins.so.*"):
            ctypes.CDLL(str(library))
    return openmm.Platform.getPlatformByName(name)


def _device_properties(platform: str, index: int) -> dict[str, str]:
    """Return the properties that choose one device of a GPU platform.

    Where several OpenCL drivers are installed, OpenMM takes a device's index only with its driver.
    """
    properties = {"DeviceIndex": str(index)}
    if platform == "OpenCL" and opencl_driver_count() > 1 and (driver := _preferred_driver()):
        properties["OpenCLPlatformIndex"] = driver
    return properties


@functools.cache
def _preferred_driver() -> str | None:
    """Return the index of the OpenCL driver that OpenMM takes by itself, or None if none works."""
    system = openmm.System()
    system.addParticle(1.0)
    try:
        platform = openmm.Platform.getPlatformByName("OpenCL")
        context = openmm.Context(system, openmm.VerletIntegrator(1e-3), platform)
    except openmm.OpenMMException:
        return None
    return str(platform.getPropertyValue(context, "OpenCLPlatformIndex"))


def fingerprint(context: openmm.Context) -> str:
    """Return the platform, device name and precision of a context, as text.

    A binary checkpoint of one context means the same in another only if these are equal.
    """
    platform = context.getPlatform()
    keys = [key for key in ("DeviceName", "Precision") if key in platform.getPropertyNames()]
    values = (platform.getPropertyValue(context, key) for key in keys)
    return ", ".join([platform.getName(), *values])


def available() -> list[str]:
    """Return the names of the OpenMM platforms that are installed."""
    count = openmm.Platform.getNumPlatforms()
    return [openmm.Platform.getPlatform(index).getName() for index in range(count)]


def spelled(name: str) -> str | None:
    """Return OpenMM's spelling of a platform's name, or None for `auto`.

    The platform need not be installed, but an unknown name is an error.
    """
    if name.lower() == "auto":
        return None
    names = list(dict.fromkeys([*available(), *GPUS]))
    for known in names:
        if known.lower() == name.lower():
            return known
    raise InputError(
        f"OpenMM has no platform '{name}' here. {suggest(name, ['auto', *names])}",
        "dynamics.platform",
    )


def find(name: str) -> str | None:
    """Return OpenMM's spelling of a platform's name, or None for `auto`.

    A platform that is not installed is an error.
    """
    known = spelled(name)
    if known is not None and known not in available():
        raise InputError(
            f"OpenMM has no platform '{name}' here, only {', '.join(available())}. "
            f"{why_missing(known)}",
            "dynamics.platform",
        )
    return known


def why_missing(name: str) -> str:
    """Return why a GPU platform did not load, if OpenMM knows, and how to install it."""
    failures = [text for text in openmm.Platform.getPluginLoadFailures() if name in text]
    cause = f"Its plugin did not load: {failures[0].rpartition('/')[2]}. " if failures else ""
    return cause + _INSTALL_ADVICE[name]


def device_count(platform: str) -> int:
    """Return the number of the platform's devices that this process may use."""
    for index in range(_MAX_DEVICES):
        if Hardware(platform, _device_properties(platform, index)).fault():
            return index
    return _MAX_DEVICES


def likely(dynamics: Dynamics) -> str:
    """Return the platform that the settings name, or else the one that a large system would get."""
    if named := spelled(dynamics.platform):
        return named
    return next((name for name, fault in _gpu_faults(dynamics, 0).items() if not fault), "CPU")


def torch_device(dynamics: Dynamics, walker: int = 0) -> str:
    """Return the torch device of a walker: its GPU if it may use one that torch has, or the CPU."""
    import torch  # it is slow to import

    index = dynamics.device_of(walker) or 0
    may_use_gpu = spelled(dynamics.platform) in (None, *GPUS)
    return f"cuda:{index}" if may_use_gpu and index < torch.cuda.device_count() else "cpu"


def _gpu_faults(dynamics: Dynamics, walker: int) -> dict[str, str | None]:
    """Return why each platform for which this machine has a GPU fails, or None if it starts."""
    faults: dict[str, str | None] = {}
    for name in GPUS:
        if name in available() and (name != "OpenCL" or opencl_has_gpu()):
            fault = Hardware.of(name, dynamics, walker).fault()
            faults[name] = fault and f"It does not start: {' '.join(fault.split()).rstrip('.')}."
        elif name == "CUDA" and _NVIDIA_DEVICE.exists():
            faults[name] = why_missing(name)
    return faults


def on_host() -> list[str]:
    """Return the names of the installed platforms that need no GPU."""
    return [name for name in available() if name not in GPUS]


def candidates(dynamics: Dynamics, walker: int = 0) -> list[str]:
    """Return the platforms among which `auto` chooses. If devices are named, all are GPUs."""
    faults = _gpu_faults(dynamics, walker)
    names = [name for name, fault in faults.items() if fault is None]
    for name in (name for name in faults if name not in names):
        logger.warning(
            "dynamics.platform is auto, and passes over %s, so the run may be far slower. %s "
            "`openfes doctor` tests the GPUs.",
            name,
            faults[name],
        )
    if dynamics.devices and not names:
        raise InputError(
            "no GPU platform can use that device here. Leave this out to run on the CPU; "
            "`openfes doctor` tells why.",
            "dynamics.device_index",
        )
    return names if dynamics.devices else on_host() + names
