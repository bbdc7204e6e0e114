"""How a solution gets its verdict, in three steps that are kept apart.

search        finds the best whole structure that has the solution's orientations, from scratch and in every setting
measurements  are taken of that structure, and of how far the solution lies from it
verdict       is a pure function of those measurements and of one table of limits

`judging` runs the three steps, and `advice` puts the verdict into words.
"""
