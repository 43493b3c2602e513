"""Repeatable studies: experiments, and the paper reproduced."""
