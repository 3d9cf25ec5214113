"""Collective variables (CVs), with a module for each kind.

A kind gives its values, its gradient, and the motions along which its instantaneous collective
force (ICF) can be measured. `kinds.CV_KINDS` lists the kinds that a config can define.
"""
