"""The citation search, which supplies what a paper leaves out of a step. Nothing here is trusted.

It writes a proposal, which `lemmas.py` reads and the rules check. Its effort is limited by a count of work.
From the top down:

    tactics       the order of attempts, and splitting into cases
    telescoping   from each iteration to the whole run, with `averages` for Jensen's inequality
    coordinates   from each coordinate to the whole vector
    context       what may be cited and supposed; induction
    gathering     the facts at hand for one goal
    instances     the instances of what the step cites, with `matching` for equal arguments
    vectors       facts about sums: squares, vector equations, Cauchy–Schwarz, Hölder
    runs          facts about total, least, before and qᵏ
    combination   multipliers that add the facts up to the goal, from a linear program
    squares       completing squares, from a semidefinite program
    forms         relations as linear forms, with coefficients that are functions of the parameters
    samples       numerical values for the parameters
    scalars       questions about the parameters alone, which go to the prover
    book          facts with their citations, and the lemmas written so far
"""
