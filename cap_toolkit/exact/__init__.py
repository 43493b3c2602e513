"""Methods that can prove a span optimal: two integer programs and a SAT encoding."""
