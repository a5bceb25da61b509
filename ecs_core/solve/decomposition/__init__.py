"""Private. Solves a long timeline in pieces: Benders decomposition for the plant and the bound, then a schedule.

These terms are used throughout. The relaxed schedule is the LP relaxation of unit commitment for a given plant, and the
true schedule meets every row of the MILP. A block is the span of time of one subproblem. A yearly row, such as a carbon
cap, couples all the blocks, and a share is the part of it that one block may use. A breach is the violation of a row,
which is allowed at a penalty so that every subproblem is feasible.
"""
