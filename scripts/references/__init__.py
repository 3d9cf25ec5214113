"""The recipes of the reference results and of the bundled structures.

The bundled alanine peptides need no recipe, since the key `sequence` builds such chains. They were
built from ideal internal coordinates, with L residues and trans peptide bonds, and minimised in
ff99SB. The dipeptide and the tripeptide began extended, at φ = −150° and ψ = 155°. Deca-alanine and
15-alanine began as helices, at φ = −57° and ψ = −47°.
"""
