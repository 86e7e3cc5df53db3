"""Hourly dispatch by priorities, and its calibration on history."""
