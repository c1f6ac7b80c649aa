"""Downloads from servers that misbehave."""

import gzip
import random

import pytest

from hazmat_gis._download.transfer import Client
from hazmat_gis._errors import InputError
from hazmat_gis._progress import Progress
from tests.download.helpers import halfway, ranged, silent, stalling, whole

BODY, NEWER = (random.Random(seed).randbytes(1_500_000) for seed in (1, 2))


@pytest.fixture
def get(worldpop, tmp_path):
    def get(*replies, timeout_s=5, listener=None):
        worldpop.replies = list(replies)
        client = Client(Progress(listener), retries=2, timeout_s=timeout_s)
        client.download(worldpop.url, tmp_path / "part", what="a file", remedy="Try later.")
        return (tmp_path / "part").read_bytes()

    return get


def test_size_and_progress_are_shown(get):
    heard = []
    assert get(whole(BODY), listener=lambda *news: heard.append(news)) == BODY
    shares = [share for label, share in heard if label == "Downloading a file (1.5 MB)"]
    assert shares == sorted(shares) and len(shares) > 5 and shares[-1] == 1


def test_a_broken_transfer_resumes(get, worldpop):
    assert get(halfway(BODY, ETag='"a"'), ranged(BODY, ETag='"a"')) == BODY
    assert worldpop.requests[1].headers["Range"] != "bytes=0-"


def test_a_server_that_ignores_ranges_is_not_appended_to(get, worldpop):
    assert get(halfway(BODY, ETag='"a"'), whole(BODY, ETag='"a"')) == BODY
    assert "Range" in worldpop.requests[1].headers


@pytest.mark.parametrize("wrong", [ranged(NEWER, ETag='"b"'), ranged(BODY, early=10, ETag='"a"')])
def test_a_part_of_another_version_or_place_starts_the_download_again(get, wrong):
    assert get(halfway(BODY, ETag='"a"'), wrong, whole(NEWER)) == NEWER


def test_a_compressed_reply_is_not_taken_for_a_short_one(get):
    assert get(whole(gzip.compress(b"a" * 5000), Content_Encoding="gzip")) == b"a" * 5000


@pytest.mark.parametrize(
    ("busy", "waits"),
    [
        (whole(b"", 504), [10, 20]),
        (whole(b"", 503, Retry_After=2), [2, 2]),
        (whole(b"", 429), [30, 30]),
        (whole(b"", 429, Retry_After=0), [30, 30]),
        (whole(b"", 429, Retry_After=45), [45, 45]),
    ],
)
def test_a_busy_server_is_tried_again_and_after_429_no_sooner_than_30_s(get, pauses, busy, waits):
    assert get(busy, busy, whole(BODY)) == BODY
    assert pauses == waits


@pytest.mark.parametrize(
    ("reply", "reason", "attempts"),
    [
        (whole(b"", 429), "429", 3),
        (whole(b"", 504), "504", 3),
        (whole(b"", 404), "404", 1),
        (whole(b"", 429, Retry_After=3600), "pause of 3600 s", 1),
        (halfway(BODY), "stopped part of the way", 3),
        (lambda request: None, "connection failed", 3),
    ],
)
def test_retries_are_bounded(get, worldpop, reply, reason, attempts):
    with pytest.raises(InputError, match=f"a file from {worldpop.url}.*{reason}.*Try later"):
        get(reply)
    assert len(worldpop.requests) == attempts


@pytest.mark.parametrize("reply", [silent, stalling(BODY)])
def test_a_silent_server_times_out(get, reply):
    with pytest.raises(InputError, match=r"3 attempts: the server was silent for 0\.2 s"):
        get(reply, timeout_s=0.2)
