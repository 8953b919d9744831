"""Who gets in behind a proxy."""

import os

import pytest
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine

from rslab.server.access import Gate, path_prefix
from rslab.server.tile import tile


def request(query="", **headers):
    start = RequestStartLine("GET", f"/?{query}", "HTTP/1.1")
    return HTTPServerRequest(start_line=start, headers=HTTPHeaders({"Host": "localhost", **headers}))


def test_behind_the_tile_only_its_own_proxy_gets_in(monkeypatch):
    mine, neighbours = tile(), tile()
    for name, value in mine["environment"].items():
        monkeypatch.setenv(name, value)
    gate = Gate(shared=False)
    assert gate.admits(request(**mine["request_headers_override"], Host="hub.example"))
    assert not gate.admits(request(**neighbours["request_headers_override"]))
    assert not gate.admits(request())
    assert not gate.admits(request("token="))
    assert not mine["environment"].keys() & os.environ.keys()


@pytest.mark.parametrize(
    ("given", "prefix"), [("", "/"), ("/", "/"), ("a", "/a/"), ("/a%20b/c", "/a%20b/c/")]
)
def test_a_prefix_gets_its_slashes(given, prefix):
    assert path_prefix(given) == prefix
