"""What a system's atoms are called and how they are bonded: its molecules, peptides and rotors."""
