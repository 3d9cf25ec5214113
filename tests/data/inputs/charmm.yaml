system: {structure: chain.inpcrd, topology: chain.psf, forcefield: chain.prm, box: [3 nm, 3 nm, 3 nm]}
dynamics: {duration: 2 ps, equilibration: 0.4 ps, seed: 1, platform: Reference}
cvs:
  size: {cvpack: RadiusOfGyration, arguments: {group: resSeq 3 to 4}, range: [0.1 nm, 0.3 nm]}
output: {bins: 12, report: false}
