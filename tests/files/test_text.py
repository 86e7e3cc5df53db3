import tracemalloc

import pytest

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.files.text import read_text, write_text

TEXT = "region,value\nCôte d'Ivoire,1\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "données 1.csv"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


def test_a_mistyped_name_gets_the_nearest_file(tmp_path):
    write_text(tmp_path / "demand.csv", TEXT)
    with pytest.raises(InputError, match=r"Did you mean 'demand\.csv'"):
        read_text(tmp_path / "demnad.csv")


def test_folders_binary_files_and_large_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="this is a folder"):
        read_text(tmp_path)
    path = tmp_path / "picture.csv"
    path.write_bytes(b"\x89PNG\r\n\x1a\n\0" + bytes(range(1, 99)))
    with pytest.raises(InputError, match="not a text file"):
        read_text(path)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(path, limit=10)


def test_a_small_file_takes_little_memory(tmp_path):
    write_text(tmp_path / "a.csv", TEXT)
    tracemalloc.start()
    read_text(tmp_path / "a.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"region\n" + "Киев".encode("cp1251"), "line 2 has 'Êèåâ'"),
        ("region\n北京市\n".encode("gbk"), "line 2 has '±±¾©ÊÐ'"),
        (TEXT.encode() + b"a\xe9,2\n", 'line 2 has "CÃ'),
        (b"\xef\xbb\xbfregion\na\xe9\n", "line 1 has 'ï»¿region'"),
        ("region\nPlzeň\n".encode("cp1250"), "line 2 has 'Plzeò'"),
        ("region\nAño\n".encode("mac_roman"), "line 2 has 'A\N{EN DASH}o'"),
        (b"region\na\x81b\n", r"line 2 has 'a\x81b'"),
    ],
)
def test_names_are_not_garbled_in_silence(tmp_path, caplog, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    read_text(tmp_path / "a.csv")
    assert message in caplog.text and "save the file as UTF-8" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_unicode_draws_no_warning(tmp_path, caplog, encoding):
    (tmp_path / "a.csv").write_bytes("region\n北京市\n".encode(encoding))
    assert read_text(tmp_path / "a.csv") == "region\n北京市\n"
    assert not caplog.text


def test_a_character_that_is_cut_short_is_not_replaced(tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXT.encode("utf-16")[:-1])
    with pytest.raises(InputError, match="in UTF-8"):
        read_text(tmp_path / "a.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("word", ["Año", "PERÚ", "SÃO_PAULO", "°C", "W/m²", "€/MWh", "±", "“é”"])
@pytest.mark.parametrize("rows_above", [0, 30_000])
def test_one_accent_among_numbers_is_kept(tmp_path, encoding, word, rows_above):
    text = "2020-01-01 00:00,25.0\n" * rows_above + f"time,{word}\n2020-01-01 00:00,25.0\n"
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a.csv") == text
