"""The trusted checker of certificates. It imports the standard library and python-flint, and nothing else.

Read in this order: limits, expressions, text, signs, normal, cells, rules, certificate.
"""
