system: {structure: alanine-dipeptide, solvent: tip3p, cutoff: 0.8 nm, padding: 1 nm}
dynamics: {duration: 1.2 ps, equilibration: 0.4 ps, seed: 1, platform: Reference}
cvs:
  psi: {dihedral: psi ALA2}
output: {bins: 12, report: false}
