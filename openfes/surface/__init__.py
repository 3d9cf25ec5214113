"""The result: a free-energy surface, and the quantities, pictures and files made from it."""
