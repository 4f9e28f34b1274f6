"""The harness that checks the docs' samples passes a right one, and fails a wrong one."""

import os
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import samples
from support.processes import is_running
from support.sample_shell import ROOT

PRINTED = ["first", "took 12 ms", "", "last"]


def page_of(tmp_path, text):
    page = tmp_path / "page.md"
    page.write_text(text)
    return page


@pytest.mark.parametrize(
    ("shown", "fits"),
    [
        (PRINTED, True),
        (["..."], True),
        (["first", "took ... ms", "...", "last"], True),
        (["...", *PRINTED, "..."], True),
        ([], False),
        (PRINTED[:-1], False),
        (PRINTED[1:], False),
        ([*PRINTED, "more"], False),
        (["...", "last", "...", "first", "..."], False),
        (["first", "took ... s", "..."], False),
        (["f.rst", "..."], False),
        (["first...last"], False),
    ],
)
def test_a_cut_stands_for_anything_and_the_rest_for_itself(shown, fits):
    assert samples.fits(shown, PRINTED) is fits


@pytest.mark.parametrize(
    ("shown", "fresh"),
    [
        ([], PRINTED),
        (["old", "took ... ms", "..."], ["first", "took ... ms", "..."]),
        (["old", "...", "older"], ["first", "...", "last"]),
        (["first", "took ... s", "", "last"], PRINTED),
    ],
)
def test_a_rewrite_keeps_the_cuts_that_fit(shown, fresh):
    assert samples.refreshed(shown, PRINTED) == fresh


@given(
    st.lists(st.sampled_from(["a", "b", "", "a...", "..."])), st.lists(st.sampled_from(["a", "ab", "b", ""]))
)
def test_a_rewritten_sample_fits(shown, printed):
    assert samples.fits(samples.refreshed(shown, printed), printed)


@pytest.mark.long
def test_a_wrong_sample_fails_with_its_place_and_is_rewritten(tmp_path):
    text = (
        "# Page\n\n```console\n$ echo one; \\\n  echo two >&2\none\nthree\n$ (exit 3)\n$ echo $?\n3\n```\n"
        "- A list\n  ```python\n  print(6 * 7)\n  ```\n  It prints:\n  ```text output\n  41\n  ```\n"
        "```sh\nexit 1\n```\n"
    )
    page = page_of(tmp_path, text)
    name = os.path.relpath(page, ROOT)
    first, second = samples.problems_of(page)
    assert first.startswith(f"{name}:4: $ echo one")
    assert first.endswith(" one\n-three\n+two")
    assert second.startswith(f"{name}:13: ")
    assert samples.rewrite(page) == []
    assert page.read_text() == text.replace("three", "two").replace("41", "42")
    assert samples.problems_of(page) == []


@pytest.mark.long
def test_an_unexpected_exit_code_fails_and_is_not_written(tmp_path):
    text = "```console\n$ echo no; false\nno\n```\n```python\nraise SystemExit(4)\n```\n"
    page = page_of(tmp_path, text)
    assert [each.splitlines()[-1] for each in samples.rewrite(page)] == [
        "It exited with 1.",
        "It exited with 4.",
    ]
    assert page.read_text() == text


@pytest.mark.parametrize("text", ["```console\nafterbell tour\n```\n", "```text output\n1\n```\n"])
def test_a_block_that_would_go_unchecked_fails(tmp_path, text):
    assert len(samples.problems_of(page_of(tmp_path, text))) == 1


@pytest.mark.long
def test_the_date_the_build_the_ports_and_the_folder_do_not_show(tmp_path):
    text = f"""
```python
from afterbell.clients import Control, Exchange
with Exchange() as own, Control("15080") as pages:
    for status in own.status(), pages.status():
        print(status["date"], status["time"], status["session"], status["compiled"])
print(status["ports"]["ouch"], status["ports"]["ouch"] == 15 * 1000)
```
```text output
2026-03-16 09:30:00 2603160001 True
2026-03-16 09:30:00 2603160001 True
15000 False
```
```toml late.toml
day.at = "15:00"
```
```console
$ afterbell serve --speed backwards
error: ...
...
$ echo $?
2
$ afterbell serve --config late.toml --speed 0  # in place of the first
...
...127.0.0.1:15000...
...
$ afterbell status --json
...15:00:00...
$ realpath late.toml
late.toml
$ sleep 600 & echo $! > {tmp_path}/job
```
"""
    assert samples.problems_of(page_of(tmp_path, text)) == []
    job, deadline = int((tmp_path / "job").read_text()), time.monotonic() + 30
    while is_running(job):
        assert time.monotonic() < deadline, "a background job has outlived its page"
        time.sleep(0.05)
