"""A long run as a row of windows, each opened where the last one's kept periods end.

It lives above the solvers and knows none of them: a window is an ordinary case. `windows` lays them
out, `outlook` plans what outlasts a window, `guidance` hands each window its share of that,
`rolling` solves them in turn, and `joining` audits the whole.
"""
