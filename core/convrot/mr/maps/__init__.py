"""What a placed model phases: its R factor, its maps, and the density at each of its residues."""
