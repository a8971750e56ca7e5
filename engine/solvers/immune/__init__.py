"""IIA-MU, as the paper has it.

Equation 10 is `lagrangian`, Table I is `multipliers`, and Figure 1 is `driver` around
`generations`, whose steps are `clonal`, the acceleration in `moves`, and `migration`.
"""
