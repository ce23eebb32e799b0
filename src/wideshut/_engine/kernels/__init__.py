"""The inner loops. Each runs compiled by numba or as plain Python, with the same result.

So a kernel only reads and writes single cells of the arrays that it is given, and allocates
nothing. It calls no function of another file, since numba's cache would not see that one change.
"""
