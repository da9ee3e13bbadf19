"""Experiments on single nodes: which to run, and what their outcomes leave.

The best single one: `ranking.py`, whose kernels build on `outcomes.pyx`, and whose result is in
`intervention.py`. Several together: `plans.py`, which tries them on members through
`member_trees.pyx` or, where a score leaves no class, `supports.py`. What an outcome leaves:
`outcome_classes.py`.

Why the kernels are right, in the terms of `outcomes.pyx`:

- Its sum splits in two because every node X lies in every flower f: the nodes that contain the stem
  and v are connected by edges that strictly contain the stem. In the same way, the outcomes number
  the sum of copies(X) 2^(|X| - 1) over the X that hold v.
- In `largest_outcome.pyx`, g = copies(X) o(f) W(X) m!. The largest outcome need not be an end of
  any term, as many can meet in the middle. Separators' terms are negative, so a set that was never
  evaluated gets at most the sum of the residuals. Each round halves the largest residual.
- That search is polynomial because g is at most the outcome X - v, and so at most the best. With t
  terms, a round raises only residuals above best / 2t. So C(m, level) < 2t, which allows at most
  log2(2t) levels, and fewer than 4t sets for each.
- `top=` passes over nodes by a lower bound on `worst`, from the search in floating point, or by an
  upper bound on the entropy, from the cliques' terms alone.
- No formula could count the groups of `outcome_groups.pyx`: they include the intersections of the
  separators, whose count is #P-hard. So a first pass on bits alone sees if they are too many.
- The drawn sets of `entropy_draws.pyx` come from the cliques' terms, each weighted by what the
  separators leave of it. The standard error includes 3 bits over the number of draws, for kinds of
  outcome that no draw met.
"""
