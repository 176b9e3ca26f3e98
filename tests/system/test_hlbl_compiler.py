"""Files, diagnostics and limits."""

import json

import pytest

from harness import polygate
from programs import hlbl


def check(folder, source, status=0):
    (folder / "b.s").write_text(source, encoding="utf-8")
    return json.loads(polygate("check", folder / "b.s", "--json", status=status).stdout)[0]


def messages(result):
    return " | ".join(found["message"] for found in result["diagnostics"])


def places(result):
    return [(found["file"].rpartition("/")[2], found["line"]) for found in result["diagnostics"]]


def test_errors_point_at_their_own_files(folder):
    (folder / "part.inc").write_text("\n\nIO0001 := TRUE;\n#define HALF 0.5")
    result = check(folder, hlbl('nobody := 1;\n#include "part.inc"\nIO0002 := HALF;'), status=1)
    assert places(result) == [("b.s", 4), ("b.s", 6), ("part.inc", 3)]


def test_the_parser_goes_on_after_each_mistake(folder):
    source = hlbl("IO0001 := ;\nIF 1 + THEN\nWAIT;\nENDIF;\nGOTO 1 2;\nENDWHILE;\nCALL;",
                  "VARIABLES a : Q; b I;")
    lines = [line for _, line in places(check(folder, source, status=1))]
    assert lines == [2, 2, 4, 5, 6, 8, 9, 10]


@pytest.mark.parametrize("encoding, line_end", [
    ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_an_include_may_come_from_any_editor(folder, encoding, line_end):
    text = '#define UNIT "°C", \\\n  "€"\n\x1a'.replace("\n", line_end)
    (folder / "unit.inc").write_bytes(text.encode(encoding))
    check(folder, hlbl("SN0001 := UNIT;", '#include "unit.inc"'))
    shown = polygate("sim", folder / "b.s", "--for", "1s", "--final", "--watch", "b/SN0001")
    assert "°C€" in shown.stdout


def test_a_link_does_not_lead_out_of_the_site(folder):
    site = folder / "site"
    site.mkdir()
    for place in (folder, site):
        (place / "real.inc").write_text("#define N 1")
    (site / "inside.inc").symlink_to("real.inc")
    (site / "outside.inc").symlink_to("../real.inc")
    (site / "up").symlink_to("..")
    check(site, hlbl("IO0001 := N;", '#include "inside.inc"'))
    for name in ("outside.inc", "up/real.inc"):
        assert "outside the site" in messages(check(site, hlbl("", f'#include "{name}"'), status=1))


def test_includes_that_multiply_are_refused(folder):
    for level in range(40):
        (folder / f"{level}.inc").write_text(f'#include "{level + 1}.inc"\n' * 2)
    (folder / "40.inc").write_text("")
    assert "16 MiB" in messages(check(folder, hlbl("", '#include "0.inc"'), status=1))


@pytest.mark.parametrize("times, status", [(16, 0), (17, 1)])
def test_includes_may_come_to_16_mib(folder, times, status):
    (folder / "big.inc").write_text("{\n" + ("x" * 99 + "\n") * 10_400 + "}")
    result = check(folder, hlbl("", '#include "big.inc"\n' * times), status)
    assert ("16 MiB" in messages(result)) == bool(status)


def test_check_lists_only_what_is_missing(folder):
    (folder / "a.s").write_text(hlbl("""
        ::B.RI0001 := ::B.RO0099 + ::GONE.OUT + :known + :unknown; ::B.RA0001 := RA0001;
        BO0001 := :.ON; ACTIVATE ::B; START_TIMER (:OTHER:T.TIMR1);"""))
    (folder / "polygate.toml").write_text("""
        tag = [{ name = "known", type = "real" }]
        program = [{ name = "C:A", file = "a.s" }, { name = "C:B", file = "a.s" }]""")
    result = json.loads(polygate("check", folder, "--json").stdout)[0]
    assert {found["point"] for found in result["unbacked_points"]} == {
        "C:B.RO0099", "C:GONE.OUT", "unknown", "OTHER:T.TIMR1R"}


def test_a_lone_file_gets_tags_of_the_types_that_it_uses(folder):
    check(folder, hlbl(':V.OPEN := NOT :T.FULL; :V.RATE := 1; :V.RATE := 2.5; :V.NOTE := "a";'))
    shown = polygate("sim", folder / "b.s", "--for", "1s", "--final", "--json", "--watch", "V.*")
    assert {line["tag"]: line["value"] for line in map(json.loads, shown.stdout.splitlines())} == {
        "V.OPEN": True, "V.RATE": 2.5, "V.NOTE": "a"}


def lines(template, count):
    return "\n".join(template.format(n=n, next=n + 1) for n in range(count))


def calls(depth):
    chain = lines("SUBROUTINE S{n} STATEMENTS CALL S{next}; ENDSUBROUTINE", depth - 1)
    return hlbl("CALL S0;", f"{chain}\nSUBROUTINE S{depth - 1} STATEMENTS ENDSUBROUTINE")


def sized(template, total):
    """Statements whose distinct texts take `total` bytes, with one more for each."""
    lengths = [63] * (total // 64 - 2) + [31, 31, total % 64 + 63]
    return hlbl("\n".join(template.format(f"A{n}".ljust(length, "X"))
                          for n, length in enumerate(lengths)))


# Table 3-3.
VENDOR_LIMITS = [
    ("10 characters in a sub",
     lambda n: hlbl("", f"SUBROUTINE {'S' * n} STATEMENTS ENDSUBROUTINE")),
    ("128 block variables", lambda n: hlbl("", "VARIABLES\n" + lines("v{n} : I;", n))),
    ("128 characters in a line", lambda n: hlbl("{" + "é" * (n - 2) + "}")),
    ("50 arguments", lambda n: hlbl("", "SUBROUTINE S (a : I) VARIABLES\n" + lines(
        "v{n} : I;", n - 1) + " STATEMENTS ENDSUBROUTINE")),
    ("20 names", lambda n: hlbl("", "VARIABLES\n" + lines("v{n},", n - 1) + " z : I;")),
    ("256 dimensions", lambda n: hlbl("", "VARIABLES a : I[" + lines("1,", n - 1) + "1];")),
    ("8 levels of indexes", lambda n: hlbl(f"IO0001 := {'IA0001[' * n}1{']' * n};")),
    ("10 nested calls", calls),
    ("255 subroutines", lambda n: hlbl("", lines("SUBROUTINE S{n} STATEMENTS ENDSUBROUTINE", n))),
    ("255 external references", lambda n: hlbl(lines("RO0001 := ::b.RI0001 + :t{n};", n - 1))),
    ("255 message strings", lambda n: hlbl(lines('SENDMSG ("{n}") TO MSGGR1;', n))),
    ("255 steps", lambda n: hlbl(lines("$$s{n}$$ ;", n - 2))),
    ("255 labels", lambda n: hlbl(lines("<<s{n}>> ;", n - 2))),
    ("20 levels of IF", lambda n: hlbl("IF TRUE THEN\n" * n + "ENDIF\n" * n)),
    ("4096 bytes of message strings", lambda n: sized('SENDMSG ("{}") TO MSGGR1;', n)),
    ("1025 bytes in a remark",
     lambda n: hlbl("(*" + ("x" * 99 + "\n") * 10 + "x" * (n - 1000) + "*)")),
]


@pytest.mark.parametrize("limit, source", VENDOR_LIMITS, ids=[name for name, _ in VENDOR_LIMITS])
def test_a_vendors_limit_is_a_warning(folder, limit, source):
    most = int(limit.split()[0])
    assert limit not in messages(check(folder, source(most)))
    assert limit in messages(check(folder, source(most + 1)))


@pytest.mark.parametrize("source", [
    lambda n: hlbl(f"IO0001 := {'(' * (n - 2)}1{')' * (n - 2)};"),
    lambda n: hlbl("IF TRUE THEN\n" * (n - 1) + "ENDIF\n" * (n - 1)),
    lambda n: hlbl("#if 1\n" * n + "#endif\n" * n),
    lambda n: hlbl(f"IO0001 := {'M(' * n}1{')' * n};", "#define M(x) x"),
    calls,
])
def test_nesting_ends_at_200(folder, source):
    check(folder, source(200))
    assert "nesting limit of 200" in messages(check(folder, source(201), status=1))


def test_a_long_sum_is_not_nesting(folder):
    check(folder, hlbl("II0001 := 1; IO0001 := 0" + "\n+ II0001" * 5000 + ";"))
    shown = polygate("sim", folder / "b.s", "--for", "1s", "--final", "--watch", "b/IO0001")
    assert shown.stdout.endswith("= 5000\n")


@pytest.mark.parametrize("elements, status", [(1_040_000, 0), (2**20, 1)])
def test_an_array_may_fill_the_memory_limit(folder, elements, status):
    result = check(folder, hlbl("", f"VARIABLES a : R[{elements}];"), status)
    assert ("memory limit" in messages(result)) == bool(status)


def test_a_compounds_tags_count_against_the_limit(folder):
    site = 'program = [{ name = "T", dialect = "hlbl", options = { TYPE = "TIM" } }]\n'
    (folder / "polygate.toml").write_text(site)
    count = len(polygate("sim", folder, "--for", "1s", "--final").stdout.splitlines())
    for limit, status in ((count, 0), (count - 1, 1)):
        (folder / "polygate.toml").write_text(site + f"limits.tags = {limit}")
        complaints = polygate("check", folder, status=status).stderr
        assert ("tags is reached" in complaints) == bool(status)


@pytest.mark.parametrize("declaration", ["VARIABLES v : R[nobody];", """
    SUBROUTINE s (IN v : R[nobody]) STATEMENTS IO0001 := 1; ENDSUBROUTINE"""])
def test_a_wrong_declaration_gives_its_own_error_alone(folder, declaration):
    assert messages(check(folder, hlbl("", declaration), status=1)) == "'nobody' is not declared"
