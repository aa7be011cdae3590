"""Drawings for print. They are laid out on the paper itself, in points, so that each label's place is known."""
