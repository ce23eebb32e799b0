import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PAIRS = "item,request,cost ⏎ A,u,1 ⏎ B,v,1 ⏎ [red]C:smile:,u,1.25 ⏎ [red]C:smile:,v,1.25"
VERBS = [
    "demo",
    "example",
    "compare",
    "backtest",
    "run",
    "solve",
    "plan",
    "serve",
    "sites",
    "plugins",
    "check",
    "new-plugin",
]
BROKEN_PLUGIN = """
import wideshut as ws
class Faulty(ws.Cheapest):
    def start(self, problem, prices, advice, rng): raise KeyError("oops")
class Sound(ws.Cheapest): pass
@ws.hookimpl
def wideshut_strategies(): return {"faulty": Faulty, "sound": Sound}
"""


@pytest.fixture
def files(write):
    write("i.csv", PAIRS)
    write("r.csv", "request ⏎ u ⏎ v ⏎ u ⏎ v")
    write("h.csv", "period,request ⏎ 1,u ⏎ 1,v ⏎ 2,v ⏎ 2,u")


def widest(text):
    return max(map(len, text.splitlines()))


@pytest.mark.parametrize("verb", VERBS)
def test_help_has_examples_and_fits(cli, verb):
    result = cli(verb, "--help")
    assert f"wideshut {verb}" in result.stdout.partition("Example")[2]
    assert widest(result.stdout) <= 80


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from wideshut._cli.main import wideshut\n"
        "wideshut(['--help'], standalone_mode=False); print(sorted(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert all(f"  {verb} " in out for verb in VERBS)
    assert [m for m in ("numpy", "rich", "polars", "pulp", "attrs") if f"'{m}'" in out] == []


def test_version(cli):
    assert cli("--version").stdout.startswith("wideshut 0.")


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["compar"], "'compare'"),
        (["solve", "i.csv", "--problem", "setcover"], "'set-cover'"),
        (["solve", "i.csv", "--problem", "set-cover:cots=1"], "'cost'"),
        (["compare", "i.csv", "--strategy", "planer"], "'planner'"),
        (["compare", "i.csv", "--trails", "3"], "--trials"),
    ],
)
def test_did_you_mean(cli, files, arguments, hint):
    result = cli(*arguments)
    assert result.exit_code == 2 and "id you mean" in result.stderr and hint in result.stderr


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["solve", "missing.txt"], "missing.txt"),
        (["solve", "i.csv", "--owned", "Z"], "--owned: the instance has no item 'Z'"),
        (["solve", "i.csv", "--time-limit", "0"], "time"),
        (["compare", "i.csv", "--fraction", "1.5"], "fraction"),
        (["compare", "i.csv", "--markup", "2,x"], "--markup"),
        (["compare", "i.csv", "--csv", "nowhere/out.csv"], "nowhere"),
        (["run", "i.csv", "--requests", "r.csv", "--markup", "nan"], "markup"),
        (["run", "i.csv", "--requests", "r.csv", "--markup", "2", "--mode", "lazy"], "lazy"),
        (["run", "i.csv", "--requests", "r.csv", "--column", "time=when"], "when"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(cli, files, arguments, named):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert named in result.stderr and "Traceback" not in result.stderr


def test_run_json(cli, files):
    record = cli.json("run", "i.csv", "--requests", "r.csv", "--history", "h.csv")
    both = "[red]C:smile:"
    assert record == {
        "format": 1,
        "problem": "set-cover",
        "setting": "prophet",
        "strategy": None,
        "reduction": "prophet",
        "algorithm": "learn-or-cover",
        "mode": "guided",
        "seed": 0,
        "guarantee": {"factor": 4, "growth": "log mn", "setting": "prophet", "against": "optimum"},
        "always": {
            "factor": 10,
            "growth": "log m·log n",
            "setting": "any-order",
            "against": "optimum",
        },
        **dict.fromkeys(["why_no_guarantee", "why_no_always", "adviser", "gamma", "forecaster"]),
        "followed": {"adviser": 4, "guaranteed": 0},
        "warnings": [],
        "cost": {"upfront": 0, "online": 1.25, "service": 0, "total": 1.25},
        "upfront": [],
        "skipped": 0,
        "decisions": [
            {"request": {"request": name}, "buy": buy, "use": [both], "service_cost": 0}
            for name, buy in zip("uvuv", [[both], [], [], []], strict=True)
        ],
    }


def test_run_shows_ids_as_typed_and_the_guarantee_in_words(cli, files):
    shown = cli("run", "i.csv", "--requests", "r.csv", "--history", "h.csv").stdout
    assert "[red]C:smile:" in shown and "at most 4·O(log mn) times the optimum" in shown


def test_run_works_out_the_share_of_a_sample(cli, files, write):
    given = ["i.csv", "--requests", "r.csv", "--history", write("s.csv", "request ⏎ v")]
    record = cli.json("run", *given, "--setting", "with-sample", "--mode", "paper")
    assert record["guarantee"]["factor"] == 4


def test_compare_writes_the_trials_behind_its_rows(cli, files):
    given = ["--algorithm", "learn-or-cover", "--mode", "paper", "--arrivals", "1,3", "--trials", 5]
    rows = cli.json("compare", "i.csv", *given, "--csv", "trials.csv")["rows"]
    with open("trials.csv", encoding="utf-8-sig", newline="") as file:
        trials = list(csv.DictReader(file))
    assert len(trials) == 10
    for row, own in zip(rows, (trials[:5], trials[5:]), strict=True):
        cost, optimum = (sum(float(trial[key]) for trial in own) for key in ("cost", "optimum"))
        assert (row["mean_cost"], row["ratio"]) == pytest.approx((cost / 5, cost / optimum))


def test_compare_takes_a_table_of_weights(cli, files, write):
    weights = write("w.csv", "request,weight ⏎ u,2 ⏎ v,0")
    (row,) = cli.json("compare", "i.csv", "--demand", weights, "--strategy", "cheapest")["rows"]
    assert row["mean_optimum"] == 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_plugin_file_that_raises_fails_its_rows_and_the_exit_status(cli, files, write, jobs):
    given = ["--plugin", write("mine.py", BROKEN_PLUGIN), "--trials", 2, "--jobs", jobs]
    result = cli("compare", "i.csv", *given, "--strategy", "faulty", "--strategy", "sound")
    assert result.exit_code == 1 and "1 of 2 rows failed" in result.stderr
    assert "faulty failed: " in result.stdout and "cost: the sound baseline" in result.stdout


def test_plugins_shows_what_applies_to_what(cli):
    applies = {(a["problem"], a["algorithm"]): a for a in cli.json("plugins")["applies"]}
    assert ("set-cover", "meyerson") not in applies
    earned = applies["metric-fl", "kaplan-naori-raz"]["guarantees"]
    assert {3, 7} <= {guarantee["factor"] for guarantee in earned if guarantee}
    assert widest(cli("plugins").stdout) <= 80


def test_the_main_job_on_real_input(cli, data):
    result = cli("compare", data / "set-cover/scp41.txt", "--setting", "all", "--trials", 2)
    assert result.exit_code == 0 and widest(result.stdout) <= 80
    for setting in ("random-order", "prophet", "two-stage", "with-sample"):
        assert f"scp41.txt: {setting}" in result.stdout
    assert result.stdout.count("(proven)") == 4


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_is_clean(files, write, jobs):
    interrupter = f"""
import os, signal, time, wideshut as ws
class Slow(ws.Cheapest):
    def start(self, problem, prices, advice, rng):
        try: open("interrupted", "x").close()
        except FileExistsError: pass
        else: os.killpg(0, {signal.SIGINT.value})
        time.sleep(60)
@ws.hookimpl
def wideshut_strategies(): return {{"slow": Slow}}
"""
    arguments = ["--plugin", write("slow.py", interrupter), "--strategy", "slow", "--jobs", jobs]
    done = subprocess.run(
        [sys.executable, "-m", "wideshut", "compare", "i.csv", "--csv", "out.csv", *arguments],
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert (done.returncode, done.stdout) == (130, "")
    assert "Traceback" not in done.stderr and not Path("out.csv").exists()
