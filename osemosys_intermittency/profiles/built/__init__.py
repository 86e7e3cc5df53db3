"""Hourly demand that is built from typical days, and from monthly or yearly figures."""
