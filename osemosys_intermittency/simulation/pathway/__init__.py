"""Integration costs, and investment simulated year by year, after de Boer and van Vuuren (2017).

The numbers of equations and figures in this package are those of that paper,
doi:10.1016/j.eneco.2016.12.006.
"""
