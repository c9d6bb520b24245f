"""The installed package against the program that comes with it."""

import inspect
import json
import os
import re
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
import spat

ROOT = Path(__file__).parents[2]


def program(words):
    return subprocess.run(["spat", *words.split(), "--json"], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: spat.simulate(k=64, n=128, snr=[3.0], max_frames=20000, seed=5),
            "simulate --k 64 --n 128 --snr 3 --max-frames 20000 --seed 5",
        ),
        (
            lambda: spat.simulate(
                k=np.int64(8), n=24, ebn0=np.arange(2), max_frames=1e3, early_stop=True, rv=None
            ),
            "simulate --k 8 --n 24 --ebn0 0,1 --max-frames 1e3 --early-stop",
        ),
        (
            lambda: spat.operating_point(k=16, n=40, iterations=range(3, 5), target_bler=0.1),
            "operating-point --k 16 --n 40 --iterations 3,4 --target-bler 0.1",
        ),
        (
            lambda: spat.compare("5g", "first-bits", k=16, n=40, target_bler=0.1),
            "compare 5g first-bits --k 16 --n 40 --target-bler 0.1",
        ),
        (
            lambda: spat.simulate(
                k=16, rate=0.4, snr=2, rule="offset-min-sum", offsets=[[1, 0.5], [0.25]]
            ),
            "simulate --k 16 --rate 2/5 --snr 2 --rule offset-min-sum --offsets [[1,0.5],[0.25]]",
        ),
        (
            lambda: spat.convergence(k=16, n=40, snr=2, max_frames=2000),
            "convergence --k 16 --n 40 --snr 2 --max-frames 2000",
        ),
    ],
)
def test_a_call_gives_the_programs_json(call, words):
    assert call() == json.loads(program(words).stdout)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_run(page, capsys):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
    assert capsys.readouterr().out
    if page == "README.md":
        assert names["found"]["gain_low"] > 0.15


@pytest.mark.parametrize(
    "keywords", [{"k": 0}, {"rule": "sap"}, {"iteration": 3}, {"budget": 1}, {"pattern": "none"}]
)
def test_bad_input_raises_the_programs_message(keywords):
    keywords = {"k": 64, "n": 128, "snr": 3} | keywords
    with pytest.raises(ValueError) as raised:
        spat.simulate(**keywords)
    refusal = program("simulate " + " ".join(f"--{key} {value}" for key, value in keywords.items()))
    assert refusal.returncode == 2
    assert refusal.stderr.endswith(f"{raised.value}\n")


def test_an_unreachable_target_is_no_bad_input():
    with pytest.raises(RuntimeError, match="cannot be reached"):
        spat.operating_point(k=1000, n=1020)


def test_a_long_call_shows_progress_frees_the_gil_and_obeys_ctrl_c(tmp_path, monkeypatch):
    shown = threading.Event()

    class Terminal:
        def isatty(self):
            return True

        def write(self, text):
            if "errors in" in text:
                shown.set()

        def flush(self):
            pass

    def interrupt():
        shown.wait(60)
        os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("sys.stderr", Terminal())
    # A shell starts its background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        spat.simulate(k=64, n=128, snr=4, max_frames=1e15, max_errors=0, out=tmp_path)
    assert shown.is_set()
    assert (tmp_path / "curve.csv").exists()


def test_every_keyword_has_its_help_and_its_stub():
    stubs = (Path(spat.__file__).parent / "_commands.pyi").read_text()
    keywords = inspect.signature(spat.optimize).parameters
    assert "keep_information" in keywords
    for keyword in keywords:
        assert f"{keyword}: " in spat.optimize.__doc__
        assert f"    {keyword}: " in stubs
