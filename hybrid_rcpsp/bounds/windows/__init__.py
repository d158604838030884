"""Time windows for a trial makespan, tightened by propagation, shaving and a search that learns lemmas.

Every inference is logged, so that whatever is found here can be certified.
"""
