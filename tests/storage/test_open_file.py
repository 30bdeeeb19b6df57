"""Two clerks, one file: locks, backups, unseen changes, and kills in the middle of a save."""

import json
import os
import random
import shutil
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from cropins_gui.files import is_among, write_atomically
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.storage import backups
from cropins_gui.storage.locks import lock_path
from cropins_gui.storage.open_file import FileKeeper, KeptFile

ROOT = Path(__file__).resolve().parents[2]
# Opens the file, then saves each line that it is sent, and says how that went.
CLERK = """
import sys
from pathlib import Path
from cropins_gui.messages import Refusal
from cropins_gui.storage.open_file import KeptFile
file = KeptFile(Path(sys.argv[1]))
file.claim()
print("second" if file.holder else "first", flush=True)
for line in sys.stdin:
    try:
        file.save(line.strip().encode())
        print("saved", flush=True)
    except Refusal as refusal:
        print(refusal.messages[0].code, flush=True)
file.release()
"""
# Dies with no cleaning up, at the given one of the lines that a save runs.
DYING = """
import os, sys
from pathlib import Path
from cropins_gui.storage.open_file import KeptFile
file, left = KeptFile(Path(sys.argv[1])), int(sys.argv[2])
def count(frame, event, argument):
    global left
    if "cropins_gui" not in frame.f_code.co_filename:
        return None
    left -= 1
    if left == 0:
        os._exit(9)
    return count
sys.settrace(count)
file.save(b"new" * 100_000)
sys.settrace(None)
print(-left)
"""
OLD, NEW = b"old" * 100_000, b"new" * 100_000


@pytest.fixture
def path(tmp_path):
    (tmp_path / "share").mkdir()
    (tmp_path / "share" / "名冊.xlsx").write_bytes(OLD)
    return tmp_path / "share" / "名冊.xlsx"


@pytest.fixture
def clerk(path):
    started = []

    def start():
        words = [sys.executable, "-c", CLERK, path]
        pipe = subprocess.PIPE
        started.append(subprocess.Popen(words, cwd=ROOT, stdin=pipe, stdout=pipe, text=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def said(process, line=None):
    if line:
        print(line, file=process.stdin, flush=True)
    return process.stdout.readline().strip()


def opened(path):
    file = KeptFile(path)
    file.claim()
    return file


def refused(file, data):
    with pytest.raises(Refusal) as refusal:
        file.save(data)
    return refusal.value.messages[0]


def test_the_second_clerk_is_told_who_has_it_and_cannot_save_over_the_first(path, clerk):
    first = clerk()
    assert said(first) == "first"
    second = opened(path)
    assert second.holder.alive
    assert second.holder.computer in str(refused(second, b"second").text)
    second.claim(take_over=True)
    assert second.holder, "a program that is running is never taken over"
    assert said(first, "first's rows") == "saved"
    first.stdin.close()
    first.wait()
    first.stdin = None
    assert refused(second, b"second").code == "file-changed"
    assert path.read_bytes() == b"first's rows"
    second.release()
    assert not lock_path(path).exists()


def test_of_clerks_who_open_at_the_same_moment_one_is_first(clerk):
    assert sorted(map(said, [clerk() for _ in range(4)])) == ["first", *["second"] * 3]


def test_a_lock_left_by_a_crash_on_this_computer_is_no_obstacle(path, clerk):
    first = clerk()
    said(first)
    first.kill()
    first.wait()
    assert lock_path(path).exists()
    assert opened(path).holder is None


def test_another_computers_stale_lock_is_taken_over_only_on_request(path):
    record = {"user": "desk2", "computer": "ELSEWHERE", "since": "03/02 09:15"}
    lock_path(path).write_text(json.dumps(record))
    file = opened(path)
    assert (file.holder.user, file.holder.alive) == ("desk2", False)
    assert refused(file, NEW).code == "file-in-use"
    file.claim(take_over=True)
    file.save(NEW)
    assert path.read_bytes() == NEW


@pytest.mark.skipif(sys.platform == "win32", reason="Windows moves no folder with an open file")
def test_whoever_was_taken_over_while_the_share_was_away_cannot_save(path, clerk):
    first = opened(path)
    lock_path(path).unlink()
    assert said(clerk()) == "first"
    assert refused(first, NEW).code == "file-in-use"
    first.release()
    assert lock_path(path).exists()


def test_a_change_with_the_same_size_and_time_is_still_seen(path):
    file, about = opened(path), path.stat()
    path.write_bytes(NEW)
    os.utime(path, ns=(about.st_atime_ns, about.st_mtime_ns))
    assert refused(file, b"mine").code == "file-changed"
    assert path.read_bytes() == NEW


@pytest.mark.skipif(sys.platform == "win32", reason="Windows moves no folder with an open file")
def test_a_share_that_vanishes_refuses_the_save_and_takes_it_once_it_is_back(path):
    file, away = opened(path), path.parent.with_name("away")
    path.parent.rename(away)
    assert refused(file, NEW).code == "not-saved"
    away.rename(path.parent)
    file.save(NEW)
    assert path.read_bytes() == NEW


def test_backups_are_the_newest_and_the_last_of_earlier_days(path):
    file, start = opened(path), datetime(2026, 3, 1, 9)
    times = [start + timedelta(days=day, hours=hour) for day in range(13) for hour in (0, 1)]
    times += [start + timedelta(days=13, minutes=minute) for minute in range(12)]
    for saved in times:
        file.save(str(saved).encode())
        os.utime(path, (saved.timestamp(),) * 2)
        if saved == times[0]:
            shutil.rmtree(path.parent / backups.FOLDER)
    kept = backups.backups_of(path)
    assert [backup.saved for backup in kept] == [*times[-2:-12:-1], *times[25:5:-2]]
    assert all(backup.path.read_text() == str(backup.saved) for backup in kept)
    assert backups.backups_of(path.with_name("名.xlsx")) == []


def test_a_save_that_can_keep_no_backup_says_so(path):
    (path.parent / backups.FOLDER).write_text("in the way")
    assert [message.code for message in opened(path).save(NEW)] == ["no-backup"]
    assert path.read_bytes() == NEW


def test_a_kill_at_any_point_of_a_save_leaves_whole_files_and_no_temporary_one(path):
    def die_at(line):
        shutil.rmtree(path.parent)
        path.parent.mkdir()
        path.write_bytes(OLD)
        # A backup that bore the present second would make the save a few lines longer.
        os.utime(path, (datetime(2026, 3, 1).timestamp(),) * 2)
        words = [sys.executable, "-S", "-c", DYING, path, str(line)]
        return subprocess.run(words, cwd=ROOT, capture_output=True, check=False)

    lines, outcomes = int(die_at(0).stdout), set()
    for line in [*random.Random(14).sample(range(1, lines), 20), lines - 1]:
        assert die_at(line).returncode == 9
        outcomes.add(path.read_bytes())
        whole = {path, *(backup.path for backup in backups.backups_of(path))}
        assert {file.read_bytes() for file in whole} <= {OLD, NEW}
        assert set(filter(Path.is_file, path.parent.rglob("*"))) <= {*whole, lock_path(path)}
    assert outcomes == {OLD, NEW}


def test_without_hard_links_a_save_works_and_clears_what_a_kill_left(path, monkeypatch):
    def unsupported(*_, **__):
        raise OSError("a USB stick has no hard links")

    monkeypatch.setattr(os, "link", unsupported)
    with monkeypatch.context() as killed:
        killed.setattr(Path, "replace", lambda *_: None)
        killed.setattr(Path, "unlink", lambda *_: None)
        write_atomically(path, NEW)
    assert len(list(path.parent.iterdir())) == 2
    opened(path).release()
    assert list(path.parent.iterdir()) == [path]
    write_atomically(path, NEW)
    assert path.read_bytes() == NEW


def test_a_save_that_excel_blocks_leaves_the_backups_as_they_were(tmp_path, monkeypatch):
    file = KeptFile(tmp_path / "study.xlsx")
    for number in range(3):
        file.save(b"version %d" % number)
    before = backups.backups_of(file.path)

    def blocked(temporary, target):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("cropins_gui.files._swap", blocked)
    for _ in range(backups.NEWEST + 1):
        with pytest.raises(Refusal, match="open in Excel"):
            file.save(b"newer")
    file.release()
    assert len(before) == 2
    assert backups.backups_of(file.path) == before


def test_work_from_a_share_that_has_dropped_can_be_saved_elsewhere(tmp_path, monkeypatch):
    share, local = tmp_path / "share" / "study.xlsx", tmp_path / "local.xlsx"
    share.parent.mkdir()
    share.write_bytes(OLD)
    keeper = FileKeeper(KeptFile(share))
    keeper.file.claim()

    def dropped(working):
        def call(path, *args, **options):
            if share.parent in path.parents:
                raise OSError(22, "The specified network name is no longer available")
            return working(path, *args, **options)

        return call

    for name in ("resolve", "stat", "open"):
        monkeypatch.setattr(Path, name, dropped(getattr(Path, name)))
    with pytest.raises(Refusal, match="was not saved"):
        keeper.saving(share, lambda old, job: NEW)(Job())
    keeper.saving(local, lambda old, job: NEW)(Job())
    assert not is_among(local, [share])
    keeper.releasing()(Job())
    assert local.read_bytes() == NEW


def test_the_newest_of_many_quick_saves_is_never_the_backup_that_is_pruned(tmp_path):
    file = KeptFile(tmp_path / "study.xlsx")
    for number in range(30):
        file.save(b"%d" % number)
    file.release()
    kept = [int(backup.path.read_bytes()) for backup in backups.backups_of(file.path)]
    assert kept[: backups.NEWEST] == list(range(28, 18, -1))
