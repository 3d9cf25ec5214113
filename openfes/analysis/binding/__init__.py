"""The standard free energy of binding, from a surface and the volume that restraints leave free."""
