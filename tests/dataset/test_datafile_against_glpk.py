"""Generated and damaged datafiles, read by us and by GLPK."""

import itertools
import re
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.standard import Definition
from osemosys_intermittency.errors import InputError
from tests.dataset.models import values_of

pytestmark = pytest.mark.slow

MODEL = """
set A; set B; set C; set PAIR dimen 2; set PER{A} dimen 2 default {B, C: 0};
param P{A, B, C}; param Q{A, B}; param R{A, B};
printf{a in A, b in B, c in C} "@P|%s|%s|%s|%.17g\\n", a, b, c, P[a,b,c];
printf{a in A, b in B} "@Q|%s|%s|%.17g\\n@R|%s|%s|%.17g\\n", a, b, Q[a,b], a, b, R[a,b];
printf{(a,b) in PAIR} "@PAIR|%s|%s|1\\n", a, b;
printf{a in A, (b,c) in PER[a]} "@PER|%s|%s|%s|1\\n", a, b, c;
end;
"""
DECLARED = {
    **{name: Definition("set", dtype="str") for name in "ABC"},
    "PAIR": Definition("set", within=("A", "B")),
    "PER": Definition("set", ("A",), within=("B", "C")),
    "P": Definition("param", ("A", "B", "C")),
    "Q": Definition("param", ("A", "B")),
    "R": Definition("param", ("A", "B")),
}
NAMES = [
    "NO",
    "NA",
    "x-1",
    "a.b",
    "1st",
    "1e",
    "e1",
    "'a b'",
    "'it''s'",
    '"#;"',
    "'/*'",
    "_",
    "set",
]
NUMBERS = [".021132", "1.", "-.5", "+3", "1e-7", "2.5E+3", "007", "0", "0.010416666666666666"]
GAPS = [" ", " ", "\n", "\t", "\r\n", " # note; 'x\n", " /* a\n; */ "]
DAMAGE = [*";:,()[]*'\".+-", ":=", "(tr)", "default", "param", "end", "1e999", "/*", "#", "é", "9"]


def cells_in_blocks(rng, sets, brackets, value):
    """Some cells of a grid, as lists and tables under random slices."""
    size, words = len(sets), []
    free = sorted(rng.sample(range(size), rng.randint(0, size)))
    fixed = [["*"] if place in free else members for place, members in enumerate(sets)]
    for pattern in itertools.product(*fixed):
        if rng.random() < 0.2:
            continue
        if len(free) < size or rng.random() < 0.5:
            words += [brackets[0], *" , ".join("x" * size).split(), brackets[1]]
            words[-2 * size : -1 : 2] = pattern
        if len(free) == 2 and rng.random() < 0.7:
            down, across = (sets[place] for place in free)
            opening = [":"]
            if rng.random() < 0.5:
                down, across, opening = across, down, ["(", "tr", ")", *[":"] * rng.randint(0, 1)]
            words += [*opening, *across, ":="]
            for row in down:
                words += [row, *(rng.choice([value(), "."] if value else "+-") for _ in across)]
            continue
        for key in itertools.product(*(sets[place] for place in free)):
            for word in [*key, *([value()] if value else [])]:
                words += [word, *[","] * (rng.random() < 0.2)]
    return words


def generated_words(rng):
    def number():
        return rng.choice(NUMBERS)

    a, b = rng.sample(NAMES, rng.randint(1, 3)), rng.sample(NAMES, rng.randint(1, 3))
    c = rng.sample(["1", "02", "2020.0", "-4"], rng.randint(1, 3))
    words = ["data", ";"] * rng.randint(0, 1)
    for name, members in zip("ABC", (a, b, c), strict=True):
        words += ["set", name, *[":="] * rng.randint(0, 1), *members, ";"]
    words += ["set", "PAIR", *cells_in_blocks(rng, [a, b], "()", None), ";"]
    for key in rng.sample(a, rng.randint(0, len(a))):
        words += ["set", "PER", "[", key, "]", ":=", *cells_in_blocks(rng, [b, c], "()", None), ";"]
    words += [
        "param",
        "P",
        "default",
        number(),
        *cells_in_blocks(rng, [a, b, c], "[]", number),
        ";",
    ]
    if rng.random() < 0.5:
        words += ["param", "default", number(), ":", "Q", "R", ":="]
        for key in itertools.product(a, b):
            words += [*key, rng.choice([number(), "."]), rng.choice([number(), "."])]
        return [*words, ";", "end", ";"]
    for name in "QR":
        words += ["param", name, "default", number(), ":="]
        words += [*cells_in_blocks(rng, [a, b], "[]", number), ";"]
    return words


def text_of(rng, words):
    return "".join(word + rng.choice(GAPS) for word in words)


def damaged(rng, words):
    for _ in range(rng.randint(1, 2)):
        place = rng.randrange(len(words))
        words[place : place + rng.randint(0, 1)] = rng.choice([[], [rng.choice(DAMAGE + words)]])
    return words


def glpk_values(glpsol, folder):
    """Every value as GLPK reads it, or None if it refuses the file."""
    (folder / "model.txt").write_text(MODEL, encoding="utf-8")
    command = [glpsol, "--check", "-m", "model.txt", "-d", "data.txt"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1")
    rows = [line[1:].split("|") for line in done.stdout.split("\n") if line.startswith("@")]
    return None if done.returncode else {tuple(row[:-1]): float(row[-1]) for row in rows}


def printed(member):
    """GLPK prints a member that is a number to 15 digits."""
    return f"{float(member):.15g}" if re.fullmatch(r"0\.\d+", str(member)) else str(member)


def our_values(path):
    data = read_dataset("datafile", path, declared=DECLARED)
    values = {}
    for name, parameter in data.parameters.items():
        given = values_of(parameter)
        for key in itertools.product(*(data.sets[index] for index in parameter.indices)):
            values[name, *map(printed, key)] = given.get(key, parameter.default)
    for name, compound in data.compound_sets.items():
        for key, members in compound.members.items():
            values |= {(name, *map(printed, key + member)): 1.0 for member in members}
    return values


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("glpk")


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_generated_files_give_glpks_values(glpsol, folder, rng):
    (folder / "data.txt").write_bytes(text_of(rng, generated_words(rng)).encode())
    assert our_values(folder / "data.txt") == glpk_values(glpsol, folder)


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_as_glpk_reads_it_or_refused_by_line(glpsol, folder, rng):
    (folder / "data.txt").write_bytes(text_of(rng, damaged(rng, generated_words(rng))).encode())
    expected = glpk_values(glpsol, folder)
    try:
        assert expected is None or our_values(folder / "data.txt") == expected
    except InputError as error:
        # GLPK takes a name as the number 0 in a default, and as a member among integers.
        assert re.search("needs a number where|should be a whole number", str(error))
    for declared in (DECLARED, None):
        assert_read_or_refused(folder / "data.txt", declared)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([*DAMAGE, *NAMES, "YEAR", "YearSplit", "\n"]) | st.text(max_size=3))
)
def test_no_text_raises_anything_but_an_input_error(folder, words):
    (folder / "data.txt").write_bytes(" ".join(["set A := a; param", *words]).encode())
    assert_read_or_refused(folder / "data.txt", None)


def assert_read_or_refused(path, declared):
    try:
        assert read_dataset("datafile", path, declared=declared).names
    except InputError as error:
        for problem in error.problems:
            assert re.match(
                r".*data\.txt(, line \d+: |: not a text file|: there is no `set`)", problem
            )
