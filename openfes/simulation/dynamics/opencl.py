"""Asking OpenCL what devices it has. OpenMM tells only after seconds of compiling."""

import ctypes
import ctypes.util
import functools

_GPU_OR_ACCELERATOR = 0b1100  # CL_DEVICE_TYPE_GPU | CL_DEVICE_TYPE_ACCELERATOR
_MOST_DRIVERS = 16


@functools.cache
def opencl_has_gpu() -> bool:
    """False if every driver only emulates one on the CPU; true where that cannot be told."""
    try:
        library = ctypes.CDLL(ctypes.util.find_library("OpenCL") or "libOpenCL.so.1")
    except OSError:
        return True
    drivers, count = (ctypes.c_void_p * _MOST_DRIVERS)(), ctypes.c_uint()
    if library.clGetPlatformIDs(_MOST_DRIVERS, drivers, ctypes.byref(count)) != 0:
        return True
    kinds, found = ctypes.c_uint64(_GPU_OR_ACCELERATOR), ctypes.byref(ctypes.c_uint())
    return any(
        library.clGetDeviceIDs(ctypes.c_void_p(driver), kinds, 0, None, found) == 0
        for driver in drivers[: count.value]
    )
