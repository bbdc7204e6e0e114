"""Model files: read through gemmi, and moved so that all that depends on the frame stays correct."""
