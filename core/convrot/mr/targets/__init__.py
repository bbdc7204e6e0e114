"""What a model is searched and refined against: amplitudes or a map, behind one protocol."""
