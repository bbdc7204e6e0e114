"""The mathematics of molecular replacement. Nothing here knows what a solution or a verdict is."""
