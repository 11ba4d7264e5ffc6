import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import ROOT

import pyanova as pv
from pyanova.files import containers, export

CLEAN = "drug,site,y\nNone,Zürich,1.5\nA,Bern,\nA,Bern,-20.25\n"
EXPECTED = pd.DataFrame(
    {"drug": ["None", "A", "A"], "site": ["Zürich", "Bern", "Bern"], "y": [1.5, np.nan, -20.25]}
)
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "sep line": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "title": ("Trial 7,,\n\n" + CLEAN + "\nSource: lab book\n").encode(),
    "margins": "".join(f",{line},,\n,,,,,\n" for line in CLEAN.splitlines()).encode(),
    "spaces": CLEAN.replace(",", " ,\xa0").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "words": CLEAN.replace(",\n", ",NA\n").replace(",", "   ").encode(),
    **{mark: CLEAN.replace(",\n", f",{mark}\r\n").encode() for mark in ("NA", ".", "#N/A")},
}


def read(text, **options):
    return pv.read_data(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    pd.testing.assert_frame_equal(read(SAVED[form]), EXPECTED)


@pytest.mark.parametrize(
    ("text", "message", "option", "values"),
    [
        (
            'g,y\na,"1,234"\nb,2\n',
            "'1,234' in column 'y', line 2.*decimal",
            {"decimal": "."},
            [1234, 2],
        ),
        ("g;y\na;1.234\nb;2\n", "1.234 or 1234", {"decimal": ","}, [1234, 2]),
        ("g,y\na,1\nb,n.d.\nc,2\n", "'n.d.' in column 'y', line 3.*--na", {"na": "n.d."}, [1, 2]),
        ("g,y\na,1\nb,<0.5\nc,2\n", "'<0.5'.*--factor", {"factors": "y"}, ["1", "<0.5", "2"]),
        ("x,y\n1,WT\n2,wt\n", "'wt'.*line 3.*--case", {"case": "merge"}, ["WT", "WT"]),
        ("x,y\n1,Aa\n2,aa\n", "only in case", {"case": "keep"}, ["Aa", "aa"]),
    ],
)
def test_ambiguity_is_named_with_the_option_that_settles_it(text, message, option, values):
    with pytest.raises(pv.DataError, match=message):
        read(text)
    assert read(text, **option)["y"].dropna().tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("a,1\nb,2\n", "no header"),
        ("g,y\na,1\nb,2,5\nc,3\n", "line 3 has 3"),
        ("g,y,y\na,1,2\n", "2 columns named"),
        ('g,y\n"a,1\nb,2\n', "never closed"),
        ("g,y\na,1\nb,2\nTotal,3\n", "summary row"),
        (b"\x89PNG\0\0\0\x01\x02\x03\x04\x05\x06", "not text"),
        ("g,y\né,1\né,2\né,3\n".encode() + b"\xff,4\n", "Line 5 is not UTF-8"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_broken_files_are_refused(text, message):
    with pytest.raises(pv.DataError, match=message):
        read(text)


def test_size_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(containers.MAX_BYTES + 1)
    with pytest.raises(pv.LimitError, match="500 MB"):
        pv.read_data(tmp_path / "big.csv")


@pytest.mark.parametrize("suffix", ["xlsx", "parquet", "sav", "dta", "xpt", "csv.gz"])
def test_other_formats(tmp_path, suffix):
    path, data = tmp_path / f"d.{suffix}", EXPECTED.drop(columns="site")
    {
        "xlsx": lambda: data.to_excel(path, index=False, startrow=2, startcol=1),
        "parquet": lambda: data.to_parquet(path),
        "sav": lambda: pyreadstat.write_sav(data, str(path)),
        "dta": lambda: data.to_stata(path, write_index=False),
        "xpt": lambda: pyreadstat.write_xport(data, str(path)),
        "csv.gz": lambda: data.to_csv(path, index=False),
    }[suffix]()
    pd.testing.assert_frame_equal(pv.read_data(path), data, check_dtype=False)


@pytest.mark.parametrize("name", ["assay.rds", "assay.RData"])
def test_factors_of_r_are_kept(name):
    assert pv.levels(pv.read_data(ROOT / "fixtures/scripts" / name)["A"]) == ["low", "ctl", "high"]


def test_labels_stay_text_in_every_format():
    frame = pd.DataFrame({"g": ["=1+1", "<b>|_", "-5"], "y": [-1.0, 2, 3]})
    assert export.to_csv(frame).splitlines()[1:] == ["'=1+1,-1.0", "<b>|_,2.0", "-5,3.0"]
    assert r"&lt;b&gt;\|\_" in export.to_markdown(frame)
    assert r"\textless{}b\textgreater{}\textbar{}\_" in export.to_latex(frame)
