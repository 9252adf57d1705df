"""The search for certificates. It knows nothing of the paper, and no verdict rests on it.

Start at `decide`, then `outcome`, `answer`, `search` and `methods`.
Nothing is imported here, so that a stored certificate can be replayed without sympy or NumPy.
"""
