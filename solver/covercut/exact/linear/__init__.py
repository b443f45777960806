"""Branch and bound on the linear relaxation of the direct model. HiGHS only proposes duals."""
