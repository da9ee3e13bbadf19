"""Members weighed by a score or by beliefs: their total, the best, samples and probabilities.

Begin with `lattice.pyx`, which makes each member a path, and `weighing.py`, which drives the rest.
`score_tables.pyx` weighs the steps, `path_sums.pyx` adds up the paths, and `step_probabilities.pyx`
and `member_choice.pyx` follow those sums back.
"""
