"""Settle whether a few calls fit a span, by halving their ranges of channels. The tree of cases is the certificate."""
