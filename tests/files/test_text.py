import codecs
import gzip
from pathlib import Path

import pyomo.environ as pyo
import pytest

from evominlp._files import load_model, text
from evominlp.translate._errors import ModelError

SAMPLES = Path(__file__).parent / "samples"
SAVED = {
    "plain": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "mixed": lambda text: text.encode().replace("é".encode(), b"\xe9", 1),
    "dos": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_format_reads_the_same_however_saved(save, recwarn, form):
    paths = {
        name: save(f"mon été {name}", SAVED[form]((SAMPLES / name).read_text(encoding="utf-8")))
        for name in ("blend.py", "blend.dat", "tank.nl", "tank.col", "tank.row")
    }
    blend = load_model(paths["blend.py"], paths["blend.dat"])
    assert list(blend.débit) == ["éthanol", "eau salée", "toluene"]
    assert pyo.value(blend.cost) == 19
    tank = load_model(paths["tank.nl"])
    assert tank.level["cuve à eau", 2].value == 2
    assert tank.limit["côté"].ub == 30
    guesses = [warning for warning in recwarn if "not UTF-8" in str(warning.message)]
    assert bool(guesses) == (form in ("cp1252", "mixed"))


def test_declared_encoding_is_obeyed(save):
    code = "# coding: cp1251\nimport pyomo.environ as pyo\nm = pyo.ConcreteModel(name='Печь')"
    assert load_model(save("furnace.py", code.encode("cp1251"))).name == "Печь"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\nb\n".encode("utf-16")[:-1], "line 2: the file is marked as utf-16-le"),
        (b"first line\nsecond\0line", "line 2: a NUL byte"),
        (gzip.compress(b"g3 1 1 0", mtime=0), "compressed"),
        (b"# coding: martian\n", "declares the encoding 'martian'"),
        (b"#" * 101, "larger than the limit"),
    ],
)
def test_undecodable_file_names_the_cause(save, monkeypatch, content, message):
    monkeypatch.setattr(text, "MAXIMUM_FILE_BYTES", 100)
    with pytest.raises(ModelError, match=message):
        load_model(save("model.py", content))
