system: {structure: peptide.gro, topology: peptide.top, periodic: true}
dynamics: {duration: 1.2 ps, equilibration: 0.4 ps, seed: 1, platform: Reference}
cvs:
  phi: {dihedral: phi GLY6}
output: {bins: 12, report: false}
