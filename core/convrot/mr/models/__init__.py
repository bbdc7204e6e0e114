"""Search models: their atoms, the molecules that they are made of, and the room that they take."""
