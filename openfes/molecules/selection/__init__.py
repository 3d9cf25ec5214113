"""Finding atoms by selections, by the names of dihedrals, or by chemical patterns."""
