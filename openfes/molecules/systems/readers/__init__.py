"""Readers of the structures and topologies of OpenMM, Amber, CHARMM and GROMACS."""
