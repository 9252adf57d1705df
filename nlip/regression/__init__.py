"""Regression on top of `solve` and `path`. Its public fronts are `nlip.estimators` and `nlip.analysis`."""
