"""Integration costs, and investment simulated year by year, after de Boer and van Vuuren (2017)."""
