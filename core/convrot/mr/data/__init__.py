"""The measured amplitudes: their normalisation, their free set, and what they say of the crystal."""
