"""The problems whose CVs miss a slow motion, with their structures and references."""
