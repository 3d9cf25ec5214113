"""Asking the OpenCL library for its devices, since OpenMM tells only after seconds of compiling."""

import ctypes
import ctypes.util
import functools

_GPU_OR_ACCELERATOR = 0b1100  # CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_ACCELERATOR
_MAX_DRIVERS = 16  # the size of the list that OpenCL fills; a machine has only a few


@functools.cache
def opencl_has_gpu() -> bool:
    """Return whether any OpenCL driver has a GPU or an accelerator, and not only the CPU.

    The result is also true if the library cannot be asked.
    """
    if (installed := _drivers()) is None:
        return True
    library, drivers = installed
    kinds, found = ctypes.c_uint64(_GPU_OR_ACCELERATOR), ctypes.byref(ctypes.c_uint())
    return any(
        library.clGetDeviceIDs(ctypes.c_void_p(driver), kinds, 0, None, found) == 0
        for driver in drivers
    )


def opencl_driver_count() -> int:
    """Return the number of OpenCL drivers that are installed, or 0 if the library cannot tell."""
    installed = _drivers()
    return 0 if installed is None else len(installed[1])


@functools.cache
def _drivers() -> tuple[ctypes.CDLL, list[int | None]] | None:
    """Return the OpenCL library and the handles of its drivers, or None if it cannot be asked."""
    try:
        library = ctypes.CDLL(ctypes.util.find_library("OpenCL") or "libOpenCL.so.1")
    except OSError:
        return None
    drivers, count = (ctypes.c_void_p * _MAX_DRIVERS)(), ctypes.c_uint()
    if library.clGetPlatformIDs(_MAX_DRIVERS, drivers, ctypes.byref(count)) != 0:
        return None
    return library, drivers[: count.value]
