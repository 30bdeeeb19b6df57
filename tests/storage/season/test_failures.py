"""Killed processes, a full disk, a folder taken away, a second clerk, and a damaged file."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from cropins_gui.messages import Refusal
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Held
from cropins_gui.storage.season import database, restoring
from cropins_gui.storage.season.neighbours import read_overview
from cropins_gui.storage.season.season_file import SeasonFile
from tests.fixtures import edits

CLERK = """
import sys
from pathlib import Path
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.storage.season import database
from cropins_gui.storage.season.season_file import SeasonFile

def wait():
    print("waiting", flush=True)
    sys.stdin.read()

def stop_before(statement):
    connect = database._connect
    def traced(path):
        connection = connect(path)
        connection.execute("PRAGMA cache_size = 1")  # Half an action then reaches the file itself.
        connection.set_trace_callback(lambda text: text.startswith(statement) and wait())
        return connection
    database._connect = traced

file, stamp = SeasonFile.open(Path(sys.argv[1])), Stamp.now("test")
"""
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids it")


@contextmanager
def other_clerk(path, work):
    """Run some work in a real process until its first line of output, and kill it afterwards."""
    line, root = [sys.executable, "-c", CLERK + work, path], Path(__file__).parents[3]
    with subprocess.Popen(line, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


def receive(file, stamp, number="A1", amount=None):
    return file.post(drafts.receipt(file.book, file.book.policy_numbered(number), amount), stamp)


def run_sql(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        for statement in statements:
            connection.execute(statement)


@pytest.fixture
def large(new_books, plot):
    file = new_books(entries=tuple(map(plot, range(1, 301))))
    file.close()
    return file


@pytest.mark.parametrize(
    ("statement", "action"),
    [
        ("INSERT INTO line VALUES (NULL,1,250", "post(drafts.receipt_for_all(file.book), stamp)"),
        ("COMMIT", "post(drafts.receipt_for_all(file.book), stamp)"),
        (
            "UPDATE season SET token",
            "change(facts.with_cells(file.book, {n: {'paid': 'v'} for n in range(1, 301)}), stamp)",
        ),
    ],
)
def test_a_process_killed_inside_a_transaction_leaves_none_of_it(large, stamp, statement, action):
    whole = large.path.read_bytes()
    with other_clerk(large.path, f"stop_before({statement!r}); file.{action}"):
        assert database.journal_path(large.path).stat().st_size
        assert large.path.stat().st_size > len(whole)
    assert read_overview(large.path).summary == large.book.summary
    with SeasonFile.open(large.path) as file:
        assert (file.book.season, file.book.postings, file.messages) == (large.book.season, {}, [])
        assert receive(file, stamp).number == 1


def test_a_process_killed_at_any_moment_keeps_every_receipt_that_it_printed(large):
    work = "while True: print(file.post(drafts.receipt(file.book, 1, 1), stamp).number, flush=True)"
    with other_clerk(large.path, work) as process:
        printed = [process.stdout.readline() for _ in range(5)]
        process.kill()
        last = int([*printed, *process.stdout.readlines()][-1])
    with SeasonFile.open(large.path) as file:
        assert file.book.balance(1).premium.posted == len(file.book.postings) in (last, last + 1)
        assert file.messages == []


def test_a_second_process_reads_but_does_not_write(new_books, stamp, answered, refusal_code):
    (file := new_books()).close()
    reader = SeasonFile.open(file.path, write=False)
    with other_clerk(file.path, "file.post(drafts.receipt(file.book, 1), stamp); wait()"):
        with pytest.raises(Held):
            SeasonFile.open(file.path)
        with pytest.raises(Held):
            restoring.restore(file.path, backups.backups_of(file.path)[0].path, stamp)
        assert answered("season", "receive", file.path, "A2", status=2)["codes"] == [
            "season-in-use"
        ]
        assert answered("settle", file.path)["balances"][0]["premium_received"] == 20_304
        assert (reader.refresh(), reader.refresh(), list(reader.book.postings)) == (
            True,
            False,
            [1],
        )
        assert refusal_code(receive, reader, stamp, "A2") == "season-read-only"
    assert answered("season", "receive", file.path, "A2")["document"] == "2"


def test_a_program_that_holds_the_database_only_delays_an_action(
    new_books, stamp, refusal_code, monkeypatch
):
    file = new_books()
    monkeypatch.setattr(database, "_PATIENCE", 0.01)
    with closing(sqlite3.connect(file.path, isolation_level=None)) as other:
        other.execute("BEGIN")
        other.execute("SELECT * FROM plot").fetchone()
        assert refusal_code(receive, file, stamp) == "season-busy"
    assert receive(file, stamp).number == 1


def test_a_database_that_cannot_grow_refuses_the_whole_action(
    large, stamp, refusal_code, monkeypatch
):
    connect = database._connect

    def cramped(path):
        (connection := connect(path)).execute("PRAGMA max_page_count = 1")
        return connection

    with SeasonFile.open(large.path) as file:
        with monkeypatch.context() as patch:
            patch.setattr(database, "_connect", cramped)
            assert refusal_code(file.post, drafts.receipt_for_all(file.book), stamp) == "disk-full"
        assert (file.book.postings, file.refresh()) == ({}, False)
        assert file.post(drafts.receipt_for_all(file.book), stamp).number == 1


@posix_only
@pytest.mark.parametrize("room", [0.01, 1.1])
def test_a_disk_that_fills_during_the_journal_or_the_commit_loses_nothing(large, room):
    limit = int(large.path.stat().st_size * room)
    work = f"""
import resource
from cropins_gui.messages import Refusal
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, -1))
print("full", flush=True)
try:
    file.post(drafts.receipt_for_all(file.book), stamp)
except Refusal as refusal:
    print(refusal.messages[0].code, len(file.book.postings))
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
print(file.post(drafts.receipt_for_all(file.book), stamp).number)
"""
    with other_clerk(large.path, work) as process:
        assert process.stdout.read().split() == [b"season-unreachable", b"0", b"1"]
    assert SeasonFile.open(large.path, write=False).book.summary.premium_received == 300 * 20_304


@posix_only
def test_work_goes_on_when_a_folder_that_was_taken_away_is_back(new_books, stamp, refusal_code):
    file = new_books()
    folder, season = file.path.parent, facts.with_cells(file.book, {1: {"area": "2"}})
    away = folder.rename(folder.with_name("away"))
    assert refusal_code(receive, file, stamp) == "season-unreachable"
    assert refusal_code(file.change, season, stamp) == "season-unreachable"
    assert (folder.exists(), file.can_undo, file.book.entry(1).area) == (False, False, "1")
    away.rename(folder)
    assert receive(file, stamp).number == 1
    folder.rename(away)
    assert [message.code for message in file.close()] == ["season-not-backed-up"]


@posix_only
def test_what_another_wrote_while_the_lock_was_lost_is_not_posted_again(
    new_books, stamp, refusal_code
):
    file = new_books()
    folder = file.path.parent
    away = folder.rename(folder.with_name("away"))
    shutil.copytree(away, folder, ignore=shutil.ignore_patterns("*.lock"))
    with SeasonFile.open(file.path) as other:
        receive(other, stamp)
        assert refusal_code(receive, file, stamp) == "season-in-use"
    assert refusal_code(receive, file, stamp) == "season-changed"
    assert receive(file, stamp) is None


@pytest.mark.parametrize("table", ["posting", "line", "log", "action", "heading"])
def test_the_database_itself_refuses_to_change_the_past(new_books, stamp, table):
    receive(file := new_books(), stamp)
    for statement in (f"DELETE FROM {table}", f"UPDATE {table} SET rowid = rowid"):
        with pytest.raises(sqlite3.IntegrityError, match="never changed"):
            run_sql(file.path, statement)


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:9000]),
    "a page of zeros": lambda path: path.write_bytes(
        path.read_bytes()[:8192] + bytes(4096) + path.read_bytes()[12288:]
    ),
    "another file": lambda path: path.write_text("保單號碼,姓名\n" * 99, encoding="utf-8"),
    "a line too many": lambda path: run_sql(
        path, "INSERT INTO line VALUES (NULL, 1, 1, 1, '', '', 5, 0, 0, 0, '{}', '{}')"
    ),
    "a trigger dropped": lambda path: run_sql(path, "DROP TRIGGER line_no_update"),
    "a posted plot gone": lambda path: run_sql(path, "DELETE FROM plot WHERE key = 1"),
    "unreadable cells": lambda path: run_sql(path, "UPDATE plot SET cells = '{\"area\":'"),
}


@pytest.mark.parametrize("how", DAMAGE)
def test_a_damaged_file_is_refused_and_a_backup_restores_it(new_books, stamp, how):
    file = new_books()
    receive(file, stamp)
    file.close()
    file = SeasonFile.open(file.path)
    receive(file, stamp, "A2")
    DAMAGE[how](file.path)
    file.close()
    damaged = file.path.read_bytes()
    with pytest.raises(
        Refusal, match=r"is damaged.*Its backups are in .*\.cropins-backups"
    ) as refusal:
        SeasonFile.open(file.path)
    assert refusal.value.messages[0].code == "season-damaged"
    assert file.path.read_bytes() == damaged
    newest = backups.backups_of(file.path)[0].path
    lost = restoring.restore(file.path, newest, stamp)
    assert [(head.number, head.name, head.total.premium) for head in lost] == [
        (2, "農戶002", 10_152)
    ]
    assert [path.read_bytes() for path in newest.parent.glob("*.damaged")] == [damaged]
    with SeasonFile.open(file.path) as restored:
        assert receive(restored, stamp, "A2").number == 3
        assert list(restored.book.postings) == [1, 3]


def test_no_lost_page_goes_unnoticed(new_books, stamp):
    file = new_books()
    papers = [receive(file, stamp), file.post(drafts.payment(file.book), stamp)]
    whole, log, refused = file.path.read_bytes(), file.log(), 0
    for start in range(0, len(whole), 4096):
        file.path.write_bytes(whole[:start] + bytes(4096) + whole[start + 4096 :])
        try:
            other = SeasonFile.open(file.path, write=False)
        except Refusal:
            refused += 1
        else:
            assert (other.book.season, other.log()) == (file.book.season, log)
            assert [other.posting(number) for number in (1, 2)] == papers
    assert refused > 10


def test_a_newer_file_is_refused_with_the_way_to_its_backups(new_books, answered):
    (file := new_books()).close()
    run_sql(file.path, "PRAGMA user_version = 4")
    newer = file.path.read_bytes()
    (message,) = answered("season", "receive", file.path, "A1", status=2)["messages"]
    assert (message["code"], backups.FOLDER in message["text"]) == ("season-newer", True)
    assert file.path.read_bytes() == newer


def test_restoring_twice_never_brings_a_number_back(new_books, stamp, plot, answered):
    file = new_books()
    (first,) = backups.backups_of(file.path)
    receive(file, stamp)
    file.change(edits.with_new_plots(file.book, [plot(3, number="")], stamp.date), stamp)
    file.close()
    listed = answered("season", "restore", file.path)["rows"]
    assert [row["lost"] for row in listed] == [[], ["1"]]
    for register in first.path.parent.glob("*.postings"):
        register.unlink()
    for document, number in ((2, "BA114-0002"), (3, "BA114-0003")):
        answer = answered("season", "restore", file.path, first.path.name)
        assert (answer["lost"], answer["codes"][-1]) == ([str(document - 1)], "postings-lost")
        with SeasonFile.open(file.path) as file:
            assert (receive(file, stamp).number, file.book.next_policy_number) == (document, number)
            file.change(edits.with_new_plots(file.book, [plot(3, number="")], stamp.date), stamp)
            restores = [row.before for row in file.log() if row.action == "restore"]
            assert f"{document - 1} receipt A1 20,304" in restores


def test_a_season_is_backed_up_once_for_each_state_in_which_it_is_left(new_books, stamp):
    (file := new_books()).close()
    SeasonFile.open(file.path).close()
    assert len(backups.backups_of(file.path)) == 1
    with SeasonFile.open(file.path) as file:
        receive(file, stamp)
    kept = [read_overview(each.path).summary for each in backups.backups_of(file.path)]
    assert [summary.premium_received for summary in kept] == [20_304, 0]


@pytest.mark.parametrize("quick", [False, True])
def test_a_release_that_computes_another_sum_says_so_once(new_books, stamp, monkeypatch, quick):
    from cropins_gui.policies import enrolment

    file = new_books()
    paper = receive(file, stamp)
    file.close()
    run_sql(file.path, "UPDATE season SET release = '1.1.9'")
    assert SeasonFile.open(file.path, write=False, quick=quick).messages == []
    split = enrolment.split_premium
    monkeypatch.setattr(
        enrolment, "split_premium", lambda p, *rest: split(replace(p, county_share=0), *rest)
    )
    with SeasonFile.open(file.path, quick=quick) as file:
        (message,) = file.messages
        assert (message.code, "30,456 and is 33,840" in str(message.text)) == ("sums-changed", True)
        assert (file.posting(1), file.book.balance(1).premium.left) == (paper, 2_256)
        assert file.log()[-1].action == "recompute"
    assert SeasonFile.open(file.path, write=False).messages == []
