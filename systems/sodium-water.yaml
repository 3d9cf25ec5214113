# The distance from a sodium ion to one water, in a box of TIP3P, with Joung and Cheatham's ion.
# Run it with `openfes run`. Paths are relative to this file.
# A commented key shows its default or an example. docs/config.md describes every key.

system:
  structure: sodium-water
  forcefield: [amber14/tip3p.xml]

dynamics:
  temperature: 300 K
  duration: 500 ps
  seed: 1

cvs:
  r:  # the ion, and the oxygen of the first water
    distance: [0, 1]
    range: [2.1 angstrom, 6 angstrom]

method:
  name: wtm-eabf

output:
  directory: run-sodium-water
  bins: 100
  jacobian: remove  # the surface is then −kT ln g(r), up to a constant
