"""Hourly dispatch by priorities, calibrated on history, after Parrado-Hernando et al. (2024).

The numbers of equations in this package are those of that paper, doi:10.13044/j.sdewes.d11.0481.
"""
