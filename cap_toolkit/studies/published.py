"""Published figures for the built-in networks. Only reports read them; no solver may."""

from __future__ import annotations

from typing import NamedTuple


class PaperRow(NamedTuple):
    """A row of Table 4 in Dias, de Freitas and Maculan.

    `bound` is their co-site bound, and `sa` the best span of their ten runs. `chakraborty` and `kendall` are the
    spans that they quote from two earlier papers.
    """

    bound: int
    sa: int
    sa_deviation: float
    sa_seconds: float
    chakraborty: int
    kendall: int


TABLE_4 = {
    "dias-01": PaperRow(533, 533, 0.00, 9.77, 533, 533),
    "dias-02": PaperRow(309, 309, 0.00, 8.49, 309, 309),
    "dias-03": PaperRow(533, 533, 0.00, 20.51, 533, 533),
    "dias-04": PaperRow(309, 309, 0.00, 15.64, 309, 309),
    "dias-05": PaperRow(457, 457, 0.00, 13.23, 457, 457),
    "dias-06": PaperRow(265, 265, 0.00, 10.35, 265, 265),
    "dias-07": PaperRow(457, 457, 0.00, 25.25, 457, 457),
    "dias-08": PaperRow(265, 267, 1.41, 18.30, 280, 273),
    "dias-09": PaperRow(381, 381, 0.00, 18.68, 381, 381),
    "dias-10": PaperRow(221, 221, 0.00, 13.15, 221, 221),
    "dias-11": PaperRow(381, 442, 2.06, 29.05, 463, 435),
    "dias-12": PaperRow(221, 265, 1.37, 20.93, 273, 268),
    "dias-13": PaperRow(305, 305, 0.00, 25.43, 305, 305),
    "dias-14": PaperRow(177, 181, 0.49, 16.67, 197, 185),
    "dias-15": PaperRow(305, 443, 1.20, 34.67, 465, 444),
    "dias-16": PaperRow(177, 269, 1.20, 24.53, 278, 271),
    "dias-17": PaperRow(21, 73, 0.00, 4.18, 73, 73),
    "dias-18": PaperRow(89, 200, 0.00, 29.24, 121, 200),
    "dias-19": PaperRow(309, 309, 0.00, 33.64, 309, 309),
    "dias-20": PaperRow(71, 71, 0.40, 7.54, 79, 72),
}

# The optima of dias-01 to dias-20, each proved by `solve`.
_DIAS_OPTIMA = (533, 309, 533, 309, 457, 265, 457, 265, 381, 221, 427, 253, 305, 180, 427, 253, 73, 200, 309, 71)
# The literature counts highest minus lowest, so its figures for the classic set are one less.
_CLASSIC_OPTIMA = (427, 427, 258, 253, 240, 180, 856, 525, 1714)

OPTIMA = {
    "six-cell": 12,
    **dict(zip(TABLE_4, _DIAS_OPTIMA, strict=True)),
    **{f"philadelphia-p{number}": optimum for number, optimum in enumerate(_CLASSIC_OPTIMA, 1)},
}
