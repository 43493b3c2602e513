"""Recheck a bound on retunes or on unserved calls, in exact integers, with no solver and no code of the bounds.

docs/replanning.md has the proofs. As with bounds on the span, a certificate's own claim is never taken on trust.
"""
