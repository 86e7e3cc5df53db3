"""What injection adds, what it leaves alone and what it refuses; and the faults it warns of."""

from difflib import ndiff

import pytest
from pytest import approx

from osemosys_intermittency.errors import InfeasibleError, InputError
from osemosys_intermittency.jobs.solve import inject_file
from osemosys_intermittency.mathprog.model import inject, load_model
from tests.mathprog.systems import (
    PUBLIC,
    dialect,
    gas_only,
    optimum,
    public_model,
    solar_and_store,
    with_rows,
)

SALVAGE = "- SalvageValueStorage[r,s,y]);"


@pytest.mark.parametrize("name", ["dense", "sparse"])
def test_injecting_twice_changes_nothing(name, tmp_path):
    once, twice = tmp_path / "once.txt", tmp_path / "twice.txt"
    inject_file(dialect(name).path, once)
    assert inject_file(once, twice) == ("Nothing had to be added to once.txt.",)
    assert once.read_bytes() == twice.read_bytes() != dialect(name).path.read_bytes()


def test_the_bundled_model_has_every_block():
    assert inject(load_model(None)) == load_model(None)


@pytest.mark.parametrize("name", ["dense", "sparse"])
def test_without_data_for_the_blocks_the_result_is_unchanged(name):
    assert optimum(gas_only(), inject(dialect(name))) == optimum(gas_only(), dialect(name)) == 50
    with pytest.raises(InfeasibleError, match="NoCarrying"):
        optimum(with_rows(solar_and_store([1, 0]), CalendarStorage=0), inject(dialect(name)))


@pytest.mark.parametrize(
    ("name", "replaced"),
    [("dense", "Charge, NoCarrying, ChargeLimit"), ("sparse", "NoCarrying, NeverUsed")],
)
def test_it_names_the_constraints_it_replaces_and_changes_no_other_line(name, replaced):
    own = dialect(name)
    model = inject(own)
    assert model.notes[-1].endswith(f"CalendarStorage = 0: {replaced}.")
    changed = [
        line for line in ndiff(own.text.split("\n"), model.text.split("\n")) if line[0] == "-"
    ]
    assert all("in STORAGE" in line or "y < 0 or" in line for line in changed)
    assert len(changed) == len(replaced.split())


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_line_endings_and_encoding_are_kept(tmp_path, encoding):
    head = "# Modèle \r a stray return does not end a comment\r\n".encode(encoding)
    (tmp_path / "own.txt").write_bytes(head + dialect("dense").text.replace("\n", "\r\n").encode())
    inject_file(tmp_path / "own.txt", tmp_path / "new.txt")
    content = (tmp_path / "new.txt").read_bytes()
    assert content.startswith(head)
    assert content.count(b"\n") == content.count(b"\r\n")
    assert optimum(solar_and_store([1, 0]), load_model(tmp_path / "new.txt")) == approx(201)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_glpk_could_not_read_is_written_so_that_it_can(tmp_path, encoding):
    (tmp_path / "own.txt").write_bytes(dialect("dense").text.encode(encoding))
    inject_file(tmp_path / "own.txt", tmp_path / "new.txt")
    assert (tmp_path / "new.txt").read_bytes() == inject(dialect("dense")).text.encode()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (("NewCapacity", "Bought"), "it does not declare NewCapacity"),
        (("set YEAR;", "set YEAR; set CUT;"), "it has its own use for the name CUT"),
        (("set YEAR;", "set YEAR; param c;"), "it has its own use for the name c"),
        (
            ("Life{r in REGION, t in TECHNOLOGY}", "Life{t in TECHNOLOGY}"),
            "its OperationalLife is not indexed by REGION x TECHNOLOGY",
        ),
    ],
)
def test_a_file_that_cannot_be_served_is_refused_with_the_reason(tmp_path, change, reason):
    with pytest.raises(InputError, match=reason):
        inject_file(dialect("dense", tmp_path, change).path, tmp_path / "new.txt")
    assert not (tmp_path / "new.txt").exists()


def test_a_block_that_the_file_cannot_take_is_left_out(tmp_path):
    model = inject(dialect("dense", tmp_path, ("MinStorageCharge", "Floor")))
    assert "cannot take calendar-linked storage: it does not declare MinStorage" in model.notes[1]
    assert "StorageHours" in model.declared
    assert "CalendarStorage" not in model.declared


def test_the_model_file_is_never_overwritten(tmp_path):
    path = dialect("dense", tmp_path).path
    with pytest.raises(InputError, match="also an input"):
        inject_file(path, path)


def test_a_datafile_is_not_taken_for_a_model(tmp_path):
    (tmp_path / "data.txt").write_text("set YEAR := 2030;\nend;\n", encoding="utf-8")
    with pytest.raises(InputError, match="not a model file"):
        load_model(tmp_path / "data.txt")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ([("YearSplit[l,y] * RETagFuel", "RETagFuel")], "(Green) lacks YearSplit"),
        ([(SALVAGE, "- CapitalCostStorage[r,s,y]*NewStorageCapacity[r,s,y]);")], "cancels itself"),
        ([(SALVAGE, "- " + SALVAGE)], "has the wrong sign"),
        (
            [("s.t. Salvage{", "param DepreciationMethod; var SalvageValue; a: SalvageValue=0;b{")],
            "takes no notice of DepreciationMethod",
        ),
        ([(SALVAGE, ");")], "is missing from the objective"),
        ([("]) * CapitalCostStorage[r,s,y] *", "]) * 0 *")], "is never worked out"),
        (
            [("m,y])\n    + sum{r in REGION, s in STORAGE, y in YEAR}", "m,y] + sum{s in STORAGE}"),
             (SALVAGE, SALVAGE[:-1] + ");")],
            "once for each technology",
        ),
    ],
)  # fmt: skip
def test_each_known_fault_is_reported_alone(tmp_path, changes, warning):
    assert dialect("sparse").notes == ()
    (note,) = dialect("sparse", tmp_path, *changes).notes
    assert warning in note


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        ("osemosys", []),
        ("long_2017", []),
        ("muio", []),
        ("osemosys_fast", ["lacks YearSplit", "wrong sign", "DepreciationMethod"]),
        ("clicsand", ["lacks YearSplit", "cancels itself", "DepreciationMethod"]),
        ("osembe", ["lacks YearSplit", "cancels itself", "DepreciationMethod"]),
        ("cloud", ["lacks YearSplit", "once for each technology", "DepreciationMethod"]),
        ("global", ["lacks YearSplit", "DepreciationMethod"]),
    ],
)
def test_public_files_show_their_faults(name, faults):
    notes = public_model(name).notes
    assert all(fault in note for fault, note in zip(faults, notes, strict=True))


@pytest.mark.parametrize("name", [*PUBLIC, "clicsand"])
def test_injected_public_files_solve_as_the_bundled_model_does(name):
    # clicSAND's file names each of these years in its equations.
    data = gas_only(
        DiscountRate=0.05,
        OperationalLife=30,
        SpecifiedAnnualDemand=10,
        SpecifiedDemandProfile=1,
        OutputActivityRatio=1,
    ).changed(sets={"YEAR": range(2015, 2071)})
    assert optimum(data, inject(public_model(name))) == approx(optimum(data))
