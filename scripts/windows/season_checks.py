"""Acceptance checks of a season's books, and of files that earlier releases saved."""

import json
import shutil
import time
from pathlib import Path

from figures import TOLERANCE, largest_difference
from package import ROOT
from trial import Trial, require

FIXTURES = ROOT / "tests" / "storage" / "fixtures"
# Synthetic. The claim on a hectare is 400,000 − 19,000 kg × the price.
TABLES = {
    "名冊.csv": "保單號碼,農民姓名,鄉鎮,地段,地號,投保面積(公頃),投保級別\n"
    "A1,農戶001,旗山區,甲段,1,1,400000\nA2,農戶002,旗山區,甲段,2,0.5,400000\n",
    "費率.csv": "鄉鎮,投保級別,保費(元/公頃)\n旗山區,400000,40000\n",
    "結果.csv": "鄉鎮,單位產量,價格\n旗山區,19000,16\n",
    "更正.csv": "鄉鎮,單位產量,價格\n旗山區,19000,15\n",
}


def _season_file(trial: Trial) -> Path:
    return trial.home / "投保 帳冊" / "114年 香蕉.cropins"


def season_year(trial: Trial) -> str:
    """Take a season from its first receipt to a second payment run."""
    path = _season_file(trial)
    path.parent.mkdir()
    for name, text in TABLES.items():
        (path.parent / name).write_text(text, encoding="cp950")
    roster, rates, results, corrected = (path.parent / name for name in TABLES)

    def amounts(action: str, *words: str | Path) -> list[int]:
        answer = trial.answer("season", action, path, *words, "--clerk=承辦甲")
        return [row.get("amount", row.get("central")) for row in answer.get("rows", ())]

    amounts("new", roster, "--rates", rates, "--year=114", "--set=programme=banana")
    steps = [
        (["receive", "A1"], [18_000]),
        (["receive", "A2"], [9_000]),
        (["file"], [20_000, 10_000]),
        (["import", "--outcome", results], None),
        (["pay"], [96_000, 48_000]),
        (["import", "--outcome", corrected, "--on-conflict=replace", "--note=更正公告"], None),
        (["pay"], [19_000, 9_500]),
        (["pay"], []),
    ]
    for words, wanted in steps:
        given = amounts(*words)
        require(wanted in (None, given), f"{words[0]} gave {given}, not {wanted}")
    return f"two receipts, a filing and two payment runs in {trial.wine.path(path)}"


def double_click_and_second_process(trial: Trial) -> str:
    """Open the season as Explorer would. While it is open, a command may read but not write."""
    path = _season_file(trial)
    lock = path.with_name(f"~${path.name}.lock")
    # Windows reads the user's file types along with the machine's. Wine 8 reads only the machine's.
    for key in (".cropins", "cropins.season"):
        places = (rf"{root}\Software\Classes\{key}" for root in ("HKCU", "HKLM"))
        trial.wine.run("reg", "copy", *places, "/s", "/f")
    with trial.wine.start("start", "/wait", path) as shell:
        try:
            deadline = time.monotonic() + 180
            while not lock.exists():
                require(time.monotonic() < deadline, "a double click did not open the season")
                time.sleep(1)
            refused = trial.answer("season", "return", path, "A1", status=2)
            codes = [message["code"] for message in refused["messages"]]
            require("season-in-use" in codes, f"the second writer was told {codes}")
            paid = [row["claim_paid"] for row in trial.answer("settle", path)["balances"]]
            require(paid == [115_000, 57_500], f"the second reader saw {paid}")
            trial.photograph("season.png")
        finally:
            trial.wine.start("taskkill", "/f", "/im", trial.window.name).communicate()
            shell.kill()
    returned = trial.answer("season", "return", path, "A1")["rows"]
    require(returned[0]["amount"] == 115_000, "the killed window's lock was not taken over")
    return "season.png; a second writer is refused until the window ends, and a reader is not"


def files_of_both_releases(trial: Trial) -> str:
    """Open a study and a season of each earlier format."""
    folder = trial.home / "舊的 檔案"
    folder.mkdir()
    for version in (1, 2):
        study = Path(shutil.copy(FIXTURES / f"study-v{version}.xlsx", folder))
        on_linux = json.loads(trial.price_on_linux([str(study), "--json"]))["rows"]
        difference, place = largest_difference(trial.answer("price", study)["rows"], on_linux)
        require(on_linux and difference <= TOLERANCE, f"study {version} differs at {place}")
        old = Path(shutil.copy(FIXTURES / f"roster-version-{version}.xlsx", folder))
        before, new = trial.answer("settle", old)["totals"], old.with_suffix(".cropins")
        trial.answer("season", "new", new, old)
        trial.answer("season", "receive", new, "--all")  # Format 1 kept no record of payment.
        after = trial.answer("settle", new)["totals"]
        require(before["premium"] and before == after, f"season {version}: {before} became {after}")
    return "studies of formats 1 and 2 price as on Linux; seasons of both keep their totals"
