"""Small instances with uneven times, unlike those that the solvers were tuned on."""
