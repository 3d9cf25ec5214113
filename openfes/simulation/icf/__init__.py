"""Ways to measure the instantaneous collective forces (ICFs) along the CVs.

The mean of the ICFs at a point of the CVs is minus the gradient of the free energy there.
"""
