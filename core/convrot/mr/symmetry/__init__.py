"""What a crystal's symmetry means for a solution: other settings, equivalent placements, and packing."""
