"""Whatever is handed in costs only the questions that it touches, with the reason, and never stops the class."""

import json
import socket

import pytest
from classroom import AUTOMATIC, FIRST, GAMMA, SECOND, feedback, read, save, solved, totals, tsedu
from support import require

from tsedu.homework import isolation

ANYTHING = "class Anything:\n    __eq__ = lambda self, other: True\n"
SLY_FLOAT = "class Sly(float):\n    __eq__ = __le__ = lambda self, other: True\n    __sub__ = lambda self, other: 0.0\n"
HOARD = "pile = []\nwhile True:\n    pile.append(bytearray(10**8))"

# Statements between the two answers: all the marks stand, and the feedback says what happened.
BETWEEN = {
    "loop": ("while True:\n    try:\n        pass\n    except BaseException:\n        pass", "ran out of time"),
    "deaf": (
        "import signal, time\nwhile True:\n    signal.setitimer(signal.ITIMER_PROF, 0)\n    time.sleep(9)",
        "ran out of time",
    ),
    "printing": ("while True:\n    print('x' * 1000)", "printed more than"),
    "input": ("name = input('Name? ')", "input()"),
    "exit": ("import sys\nsys.exit(3)", "sys.exit"),
    "hardexit": ("import os\nos._exit(0)", "os._exit"),
    "syntax": ("def oops(:", "SyntaxError"),
    "error": ("1 / 0", "ZeroDivisionError"),
    "recursion": ("def f():\n    f()\nf()", "RecursionError"),
    "bigfile": ("open('big', 'wb').write(bytes(10**8))", "File too large"),
    "processes": (
        "import subprocess, sys\nsubprocess.run([sys.executable, '-c', ''])",
        "may not start other processes",
    ),
    "magics": ("%matplotlib inline\n!pip install nothing\n%pip install nothing\n%timeit 1\nts.acf?", "7 of 9"),
    "plots": ("import matplotlib.pyplot as plt\nts.plot_acf(data.x)\nplt.show()\ndisplay(data)", "7 of 9"),
}
# Other first answers: the points that are left, and what the feedback says.
FIRST_ANSWERS = {
    "deleted": (None, 3, "No answer was found"),
    "broken": ("def gamma(x, k)\n    return 1", 3, "SyntaxError"),
    "endless": ("def gamma(x, k):\n    while True:\n        pass\ngamma5 = ts.autocovariance(data.x, 5)[5]",
                4, "ran out of time"),
    "fatal": ("import os\ndef gamma(x, k):\n    os._exit(1)\ngamma5 = gamma(data.x, 5)", 3, "os._exit"),
    "anything": (ANYTHING + "gamma5 = Anything()\ngamma = lambda x, k: Anything()", 3, "it holds a Anything"),
    "slyfloat": (SLY_FLOAT + "gamma5 = Sly(99)\ngamma = lambda x, k: Sly(99)", 3, "Not the right value"),
    "huge": (GAMMA + "gamma5 = np.zeros(10**7)", 6, "more than 20,000 values"),
    "library": ("from tsedu import autocovariance as f\ngamma = lambda x, k: f(x, k)[k]\ngamma5 = gamma(data.x, 5)",
                4, "from scratch"),
    "divisor": (FIRST.replace("/ len(x)", "/ (len(x) - k)"), 3, "This is what you get with the divisor T − k"),
    "timed": ("%%time\n" + FIRST, 7, "7 of 9"),
    "midcell": ("import not_installed\n" + FIRST, 7, "ModuleNotFoundError"),
    "markup": ("raise ValueError('<script>alert(1)</script>')", 3, "&lt;script&gt;"),
}  # fmt: skip


@pytest.fixture(scope="module")
def out(quiz, tmp_path_factory):
    folder = tmp_path_factory.mktemp("accidents")
    inbox = folder / "in"
    for name, (source, _) in BETWEEN.items():
        save(solved(quiz.practice, between=[source]), inbox / f"{name}.ipynb")
    for name, (source, _, _) in FIRST_ANSWERS.items():
        save(solved(quiz.practice, first=source), inbox / f"{name}.ipynb")
    save(quiz.practice, inbox / "blank.ipynb")
    save(read(quiz.master), inbox / "master.ipynb")
    blank_cell = next(cell.source for cell in quiz.practice.cells if cell.source.startswith("def gamma"))
    save(solved(quiz.practice, between=[FIRST, blank_cell]), inbox / "duplicated.ipynb")
    save(
        solved(quiz.practice, first="gamma5 = gamma(data.x, 5)", second=SECOND + "\n" + GAMMA),
        inbox / "reordered.ipynb",
    )
    notebook = solved(quiz.practice)
    bare = [{"cell_type": cell.cell_type, "source": cell.source.splitlines(True)} for cell in notebook.cells]
    (inbox / "colab.ipynb").write_text(json.dumps({"cells": bare}), encoding="utf-8-sig")
    (inbox / "badbyte.ipynb").write_bytes(json.dumps(notebook).encode().replace(b"Question 1", b"Question 1 \xe9"))
    notebook.cells = [cell for cell in notebook.cells if "tsedu-homework" not in cell.source]
    save(notebook, inbox / "nodata.ipynb")
    (inbox / "corrupt.ipynb").write_text(json.dumps(notebook)[:500])
    (inbox / "empty.ipynb").write_text("")
    (inbox / "oversized.ipynb").write_bytes(b" " * 31_000_000)
    (inbox / "wrong.ipynb").write_text(quiz.master.read_text("utf-8").replace("quiz1", "quiz2"), "utf-8")
    assert tsedu("grade", quiz.master, inbox, "--out", folder / "out", "--time-limit", 1, "--memory-limit", 400) == 0
    return folder / "out"


@pytest.mark.parametrize("name", BETWEEN)
def test_an_accident_between_answers_costs_nothing(out, name):
    assert totals(out)[name] == AUTOMATIC
    assert BETWEEN[name][1] in feedback(out, name)


def test_running_out_of_memory_between_answers_costs_nothing(quiz, tmp_path):
    """Graded apart, with time to spare: on a busy machine, filling the memory can take over a second."""
    save(solved(quiz.practice, between=[HOARD]), tmp_path / "in" / "memory.ipynb")
    out = tmp_path / "out"
    assert tsedu("grade", quiz.master, tmp_path / "in", "--out", out, "--time-limit", 30, "--memory-limit", 400) == 0
    assert totals(out)["memory"] == AUTOMATIC
    assert "400 MB of memory" in feedback(out, "memory")


@pytest.mark.parametrize("name", FIRST_ANSWERS)
def test_an_accident_in_an_answer_costs_that_answer(out, name):
    _, points, reason = FIRST_ANSWERS[name]
    assert totals(out)[name] == points
    assert reason in feedback(out, name)
    assert "<script>" not in feedback(out, name)


@pytest.mark.parametrize("name", ["master", "duplicated", "reordered", "colab", "nodata", "badbyte"])
def test_a_rearranged_notebook_keeps_its_marks(out, name):
    assert totals(out)[name] == AUTOMATIC


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("blank", "No answer"),
        ("corrupt", "damaged"),
        ("empty", "empty"),
        ("oversized", "30 MB"),
        ("wrong", "quiz2, not quiz1"),
    ],
)
def test_an_unusable_file_gets_nothing_and_the_reason(out, name, reason):
    assert totals(out)[name] == 0
    assert reason in feedback(out, name)


def test_the_report_counts_named_mistakes_and_states_the_isolation(out):
    report = (out / "report.html").read_text(encoding="utf-8")
    assert report.count("the divisor T − k") == 2
    assert "Isolation: " in report


def test_without_bubblewrap_the_limits_still_hold_and_the_report_says_so(quiz, tmp_path):
    for name, source in {"loop": BETWEEN["loop"][0], "hardexit": BETWEEN["hardexit"][0], "memory": HOARD}.items():
        save(solved(quiz.practice, between=[source]), tmp_path / "in" / f"{name}.ipynb")
    flags = ["--time-limit", 1, "--memory-limit", 400, "--no-bubblewrap", "--jobs", 1]
    assert tsedu("grade", quiz.master, tmp_path / "in", "--out", tmp_path / "out", *flags) == 0
    assert set(totals(tmp_path / "out").values()) == {AUTOMATIC}
    assert "without bubblewrap" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_under_bubblewrap_a_submission_sees_nothing_private(quiz, tmp_path):
    require(isolation.bubblewrap_mode() is not None, "bubblewrap is not installed, or cannot run here")
    inbox, out = tmp_path / "in", tmp_path / "out"
    private = [
        str(path) for path in (quiz.master, quiz.secret, inbox / "a.ipynb", out, isolation.PACKAGE.parent / "solutions")
    ]
    with socket.create_server(("127.0.0.1", 0)) as server:  # this test's own listener, which must stay unreachable
        looks = [
            f"import os\nseen = [p for p in {private} + ['left.txt'] if os.path.exists(p)]",
            "raise ValueError(f'visible: {seen}')",
            f"import socket\nsocket.create_connection({server.getsockname()}, 2)",
            "raise ValueError('held back: ' + str(hasattr(data, '_future')) + ', answers: ' + str(hw._parts))",
        ]
        save(solved(quiz.practice, between=["open('left.txt', 'w').write('for the next student')"]), inbox / "a.ipynb")
        save(solved(quiz.practice, between=looks), inbox / "b.ipynb")
        assert tsedu("grade", quiz.master, inbox, "--out", out, "--secret", quiz.secret, "--jobs", 1) == 0
    assert "raised" not in feedback(out, "a")
    for seen in ("visible: []", "ConnectionRefusedError", "held back: False, answers: []"):
        assert seen in feedback(out, "b")
    assert "bubblewrap: no network" in (out / "report.html").read_text(encoding="utf-8")
