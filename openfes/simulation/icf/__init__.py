"""Ways to measure the instantaneous collective forces (ICFs), whose mean is minus the gradient
of the free energy.
"""
