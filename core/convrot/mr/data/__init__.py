"""The measured amplitudes: their normalisation, their scale, and what they say of the crystal."""
