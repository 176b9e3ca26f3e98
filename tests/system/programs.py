"""Small programs for the system tests."""

from typing import Callable, NamedTuple

COUNTER = "a = a + 1;\nend;\n"


def slogic(declarations="", on_enter="", on_loop="", rest=""):
    return f"""program {{
  proginfo {{ ProgramName: "Test"; ProgramAuthor: ""; ProgramOwner: ""; ProgramVersion: 1;
    ProgramCreationDate: "05/01/2026"; ProgramDescription: "°F"; Access_WriteHMI: "allusers";
    Access_OnlineSource: "allusers"; Access_OnlineControls: "allusers"; }}
  {declarations}
  task Main {{ initial state Run {{
    onEnter {{ {on_enter} }}
    onLoop {{ {on_loop} }}
    onExit {{ }} }} }}
  abortState {{ onEnter {{ }} onLoop {{ }} }}
  failState {{ onEnter {{ }} onLoop {{ }} }}
  {rest}
}}
"""


def hlbl(statements="", heading=""):
    return f"INDEPENDENT_SEQUENCE\n{heading}\nSTATEMENTS\n{statements}\nENDSEQUENCE\n"


class Stepper(NamedTuple):
    """Starts with its output off, then holds it on, counts, and shows its version as a mark."""
    file: str
    point: str
    count: str
    mark: str
    source: Callable[[int], str]


STEPPERS = {
    "exemys": Stepper("p.grd", "O1", "p/a", "p/m", lambda mark: f"""
        if a > 1 {{ write_io 1,1,1; }} else {{ write_io 1,1,0; }};
        a = a + 1;
        m = {mark};
        end;"""),
    "slogic": Stepper("p.slogic", "DIO1", "p/N", "p/Mark", lambda mark: slogic(
        "registers holding { 01: N { } 02: Mark { } } resource digitaloutputs { 01: Valve { } }",
        on_enter="Valve.Deactivate();",
        on_loop=f"if (N > 1) Valve.Activate();\nN = N + 1;\nMark = {mark};")),
    "hlbl": Stepper("p.s", "BO0001", "p/IO0001", "p/IO0002", lambda mark: hlbl(f"""
        BO0001 := FALSE; WAIT 0.2; BO0001 := TRUE;
        <<again>>
        IO0001 := IO0001 + 1;
        IO0002 := {mark};
        WAIT 0.1; GOTO again;""")),
    "spl": Stepper("p.spl", "OUT", "p/%A", "p/%B", lambda mark: f"""
        OUT = 0
        SWAIT 1
AGAIN:  OUT = 1
        A = A + 1
        B = {mark}
        GOTO AGAIN
"""),
    "esl": Stepper("p.esl", "U.Out", "p/_n", "p/_mark", lambda mark: f"""
        INT _n, _mark
        _n := 0
        U.Out := @FALSE
        DELAY 200[ms]
        Again:
        U.Out := @TRUE
        _n := _n + 1
        _mark := {mark}
        DELAY 100[ms]
        GOTO Again
"""),
}
