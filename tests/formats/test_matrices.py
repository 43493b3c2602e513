"""Matrices as people type, print and paste them."""

import io
import json
import random
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from support import NAMED, THREE, load_with_notes, model_of, scratch

import cap_toolkit as cap

MATRIX, DEMANDS = np.array([[3, 2, 0], [2, 4, 1], [0, 1, 5]]), [2, 1, 3]
ROWS = "3 2 0\n2 4 1\n0 1 5\n"


def random_matrix(seed, size):
    chance = random.Random(seed)
    upper = np.triu([[chance.randint(0, 3) for _ in range(size)] for _ in range(size)], k=1)
    return upper + upper.T + 5 * np.eye(size, dtype=int), [chance.randint(6, 99) for _ in range(size)]


def saved(write_to, *arguments, **options):
    file = io.BytesIO()
    write_to(file, *arguments, **options)
    return file.getvalue()


PRINTERS = {
    "str": str,
    "repr": repr,
    "floats": lambda matrix: repr(matrix.astype(np.float32)),
    "list": lambda matrix: f"C = {matrix.tolist()}",
    "json": lambda matrix: json.dumps({"matrix": matrix.tolist()}, indent=2),
    "savetxt": lambda matrix: saved(np.savetxt, matrix),
    "three decimals": lambda matrix: saved(np.savetxt, matrix, fmt="%.3f", delimiter=","),
    "npy": lambda matrix: saved(np.save, np.asfortranarray(matrix.astype(">f4"))),
    "dense mtx": lambda matrix: saved(scipy.io.mmwrite, matrix),
    "dense general mtx": lambda matrix: saved(scipy.io.mmwrite, matrix, symmetry="general"),
    "sparse mtx": lambda matrix: saved(scipy.io.mmwrite, scipy.sparse.coo_array(matrix * 1.0)),
    "sparse general mtx": lambda matrix: saved(scipy.io.mmwrite, scipy.sparse.coo_array(matrix), symmetry="general"),
}


@pytest.mark.parametrize("printer", PRINTERS)
@pytest.mark.parametrize("size", [2, 3, 4, 30])  # NumPy wraps the rows of the last
def test_what_numpy_and_scipy_write(write, printer, size):
    matrix, demands = random_matrix(size, size)
    graph, _ = load_with_notes(write("matrix", PRINTERS[printer](matrix)), demands=demands)
    assert model_of(graph) == model_of(cap.from_matrix(matrix, demands))


@given(
    seed=st.integers(0, 10**6),
    size=st.integers(3, 7),
    delimiter=st.sampled_from([" ", ",", ", ", ";", "\t"]),
    title=st.sampled_from(["", "Our network\n", "Cells: {size}\n", "{size}\n", "# made in 2026\n"]),
    heading=st.sampled_from(["", "Demand vector:\n", "demands\n"]),
    between=st.sampled_from(["", "\n"]),
    is_above=st.booleans(),
    is_column=st.booleans(),
)
def test_a_vector_above_or_below(seed, size, delimiter, title, heading, between, is_above, is_column):
    matrix, demands = random_matrix(seed, size)
    rows = "".join(delimiter.join(map(str, row)) + "\n" for row in matrix)
    vector = heading + ("\n" if is_column else delimiter).join(map(str, demands)) + "\n"
    with scratch("network.txt") as path:
        path.write_text(title.format(size=size) + between.join((vector, rows) if is_above else (rows, vector)))
        graph, notes = load_with_notes(path)
    assert model_of(graph) == model_of(cap.from_matrix(matrix, demands))
    assert ("taken for the demands" in notes) == (not heading)


@pytest.mark.parametrize(
    "content",
    [
        "% a script\nclear all;\nC=[3,2,0;...\n2,4,1;... second\n0,1,5];\nD=[2 1 3]';\n",
        "C=[3 2 0;2 4 1;0 1 5]; D=[2;1;3];",
        "import numpy as np\nC = np.array([\n [3, 2, 0],  # A [1]\n [2, 4, 1],\n [0, 1, 5],\n], dtype=int)\n"
        "d = [2, 1, 3]",
        "demand = (2, 1, 3)\nC = ((3, 2, 0), (2, 4, 1), (0, 1, 5))",
        "int C[3][3] = {{3,2,0},{2,4,1},{0,1,5}}; /* [[9]] */\nint demand[] = {2,1,3}; // calls",
        '{"name": "T1", "cells": 3, "matrix": [[3,2,0],[2,4,1],[0,1,5]], "demands": [2,1,3]}',
        "[3, 2, 0],  # A\n[2, 4, 1],\n[0, 1, 5]\nD = [2, 1, 3]",
        "[[3 2 0]\n [2 4 1]\n [0 1 5]]\ndemand 2 1 3",
        "3 2 0 % a\n2 4 1 % b\n% the last\n0 1 5\nDemands: 2,1,3",
        f"D =\n\n 2 1 3\n\nC =\n\n{ROWS}",
        "Problem: P1\nNumber of cells: 3\nDemand Vector: \n2,1,3\n\nMatrix for P1:\n3,2,0\n2,4,1\n0,1,5",
        "3,2,0\n2,4,1\n0,1,5\nDemand vector:\n2\n1\n3\nSource: a survey\nIn confidence",
        f"Demand vector:\n2 1\n3\n{ROWS}",
        f"3 3\n{ROWS}demand 2 1 3",
        "  [,1] [,2] [,3]\n[1,] 3 2 0\n[2,] 2 4 1\n[3,] 0 1 5\ndemand 2 1 3",
        "1 3 2 0\n2 2 4 1\n3 0 1 5\ndemand 2 1 3",
        "| | 1 | 2 | 3 | demand |\n|---|---|---|---|---|\n| 1 | 3 | 2 | 0 | 2 |\n"
        "| 2 | 2 | 4 | 1 | 1 |\n| 3 | 0 | 1 | 5 | 3 |",
    ],
)
def test_the_ways_to_paste_one_network(write, content):
    assert model_of(load_with_notes(write("network.txt", content))[0]) == model_of(THREE)


def test_one_of_several_arrays_is_chosen_by_its_name(write):
    path = write("p.m", "C1 = [1 0; 0 1];\nC2 = [3 2 0; 2 4 1; 0 1 5];\nD1 = [2 1 3];\nD2 = [9 9 9];")
    with pytest.raises(cap.InputError, match=r"2 matrices, at Line 1 and Line 2.*--rename"):
        cap.load(path)
    with pytest.raises(cap.InputError, match="Line 3 and Line 4 could each hold the demands"):
        cap.load(path, rename={"C2": "separation"})
    graph, notes = load_with_notes(path, rename={"C2": "separation", "D1": "demand"})
    assert model_of(graph) == model_of(THREE)
    assert "C1" in notes and "D2" in notes


def test_columns_beside_a_matrix_are_a_table_of_cells(write):
    content = "cell,Å,B,C,cosite,TRX,x,y,Owner\nÅ,0,2,0,3,2,0,0,us\nB,2,0,1,4,1,1,0,us\nC,0,1,0,5,3,2,0,them"
    graph, notes = load_with_notes(write("m.csv", content))
    assert (model_of(graph), graph.nodes["C"]["pos"]) == (model_of(NAMED), (2, 0))
    assert "'Owner' have no effect" in notes


@pytest.mark.parametrize("content", ["D = [2 1 3]; % calls", saved(np.save, DEMANDS), "Demand vector:\n2,1,3"])
def test_a_file_with_only_the_vector(write, content):
    assert model_of(cap.load(write("m.txt", ROWS), demands=write("d", content))) == model_of(THREE)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("3\n2 4\n0 1 5", "include its diagonal, which makes 3 cells and not 4"),
        (",2,1,0\n2,5,2,1\n1,2,5,2\n0,1,2,5", "taken for the labels of 3 cells"),
        ("cell,A,B\nA,,2\nB,2,3", "diagonal is blank"),
        (f"a\nb\nc\nd\ne\n{ROWS}", "2 more rows"),
        ("C = [[3, 2], [2, 3]]\ncosite = [9, 9]", "Line 2 .*cosite"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3", "One triangle"),
    ],
)
def test_a_guess_is_reported(write, content, note):
    assert re.search(note, load_with_notes(write("m.txt", content), demands=1)[1])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"1 2 3\n{ROWS}", "first row could be labels or demands"),
        ("2 2\n2 2\n2 1", "the first row could be labels or demands, or the last row"),
        ("n/a,2,1,0\n2,5,2,1\n1,2,5,2\n0,1,2,5", "labels of 3 cells, or be the first row of a matrix of 4"),
        ("Row one is 4 3 2 2\n3,4,1,0\n2,1,4,1\n2,0,1,4", "Line 1 may be a title, or the first row"),
        (f"Cells: 4\n{ROWS}", "announces 4 cells, but the matrix has 3"),
        (f"{ROWS}Co-site:\n5 5 5", "only a vector of demands"),
        ("cell,A,B,C\nA,3,2,1\nB,2,3,1", "'C' may be a cell whose row is missing"),
        ("cell,A,B,Total\nA,3,2,5\nB,2,3,5\nTotal,5,5,10", "Line 4 holds the sums"),
        ("C = [3 2; 2 4];\nC(1, 2) = 7;", "Line 2 computes with the array 'C'"),
        ("C = [[3, 2], [2, 4]]\nnp.fill_diagonal(C, 7)", "Line 2 computes"),
        ("C = 2 * [3 2; 2 4];", "Line 1 computes"),
        ("C = np.array([[3, 2], [2, 4]]) + 1", "Line 1 computes"),
        ("C = [3 2\n2 Inf];", "Line 2 has 'Inf'"),
        ("C = [[3, 2],\n [2, 4],", "never closed"),
        (str(np.ones((40, 40))), "NumPy has left out entries"),
        (saved(np.save, MATRIX)[:-1], "cut short"),
        (saved(np.save, MATRIX) * 2, "several arrays"),
        (saved(np.save, MATRIX.astype(object)), "Save plain numbers"),
        (saved(np.save, MATRIX / 2), "Row 1, entry 1 is 1.5"),
        (saved(np.save, DEMANDS), "goes in --demands"),
        ("%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 2", "cut short"),
        ("%%MatrixMarket matrix coordinate integer general\n3 3 2\n2 1 2\n2 3 1", "Line 3: the matrix is asymmetric"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 2\n2 1 2\n1 2 1", "separation 1 here but 2 before"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 0\n", "Line 1 must be like"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_doubtful_matrix_is_refused(write, content, message):
    with pytest.raises(cap.InputError, match=re.escape(message)):
        cap.load(write("m.txt", content))
