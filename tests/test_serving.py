import asyncio
import errno
import socket
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest.mock import AsyncMock, Mock

import psutil
import pytest

import drmtp_abm as dr
from drmtp_abm.support.serving import Site, guarded, listen

HUB = Site.of(url="https://Hub.example.org:443/user/a%40b/proxy/1/")


@pytest.mark.parametrize(
    ("site", "host", "origin", "admitted"),
    [
        (Site(), "localhost:9", "http://localhost:9", True),
        (Site(), "192.168.0.2:9", None, False),
        (Site(), "", None, False),
        (Site(), "localhost:9", "", False),
        (Site("0.0.0.0"), "192.168.0.2:9", "http://192.168.0.2:9", True),
        (Site("0.0.0.0"), "other.example", None, False),
        (Site("laptop.local"), "Laptop.local:9", None, True),
        (HUB, "hub.example.org", "https://hub.example.org", True),
        (HUB, "127.0.0.1:9", "https://hub.example.org", True),
        (HUB, "hub.example.org", "https://other.example", False),
        (HUB, "hub.example.org.other.example", None, False),
    ],
)
def test_only_our_own_pages_are_admitted(site, host, origin, admitted):
    assert site.admits(host, origin) == admitted


@pytest.mark.parametrize("path", ["/rules", "/user/a@b/proxy/1/rules"])
def test_a_proxy_may_keep_the_prefix_or_take_it_off(path):
    app, scope = AsyncMock(), {"type": "http", "path": path, "headers": [(b"host", b"hub.example.org")]}
    with ThreadPoolExecutor() as thread:  # Playwright may have left a loop running in this one
        thread.submit(asyncio.run, guarded(app, HUB)(scope, None, None)).result()
    assert app.call_args.args[0]["path"] == "/rules"


def test_on_all_addresses_it_gives_the_one_on_the_wifi(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker": "172.17.0.1", "off": "192.168.9.9", "wifi": "10.1.2.3"}
    addresses = {name: [SimpleNamespace(family=socket.AF_INET, address=each)] for name, each in cards.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "off") for name in cards}
    )
    assert Site("0.0.0.0").address(8800) == "http://10.1.2.3:8800"


@pytest.mark.parametrize("url", ["hub.example.org", "/prefix", 'http://hub/"><b>', "http://hub/?a=1"])
def test_a_faulty_url_is_explained(url):
    with pytest.raises(dr.InputError, match="such as https://"):
        Site.of(url=url)


@pytest.mark.parametrize("error", [OSError(errno.EADDRNOTAVAIL, ""), OSError(socket.EAI_NONAME, "")])
def test_a_host_that_is_not_ours_is_explained(monkeypatch, error):
    monkeypatch.setattr(socket, "create_server", Mock(side_effect=error))
    with pytest.raises(dr.InputError, match="not an address of this computer"):
        listen("elsewhere", None, 8800)
