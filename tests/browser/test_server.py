"""`rslab serve` and `rslab lab` as a class meets them, on a small site of the tests' own."""

import contextlib
import json
import re
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import nbformat
import pytest
import requests
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from rslab.cli import main
from rslab.server.contents import Contents
from rslab.server.lifecycle import shareable_links
from tests import harness
from tests.harness import wait_until

ECHO = """
import os, ipywidgets
box = ipywidgets.Label("query=" + os.environ["QUERY_STRING"] + ";workers=" + os.getenv("RSLAB_WORKERS", ""))
upload = ipywidgets.FileUpload()
upload.observe(lambda change: setattr(box, "value", f"got {len(upload.value[0].content)}"), "value")
ipywidgets.VBox([box, upload])
"""
ECHO_PAGE = "/voila/render/echo.ipynb"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("site")

    def write(path, order, *cells):
        about = {"title": f"<b>{path}</b>", "question": f"Why {order}?", "order": order}
        (root / path).parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=list(cells), metadata={"rslab": about}), root / path)

    write("dashboards/echo.ipynb", 2, new_code_cell(ECHO))
    write("dashboards/slow.ipynb", 1, new_code_cell("while True: pass"))
    write(
        "lessons/one.ipynb",
        1,
        new_markdown_cell(r"The mean is $\bar X$."),
        new_code_cell("hidden = 6", metadata={"tags": ["parameters"]}),
        new_code_cell("print('<i>', hidden * 7)"),
        new_code_cell("hidden * 111", metadata={"tags": ["solution"]}),
        new_markdown_cell("Predict."),
        new_code_cell("hidden * 123", metadata={"tags": ["solution", "answer"]}),
        new_code_cell("1 / 0"),
    )
    write("lessons/two.ipynb", 2)
    (root / "lessons/unfinished.ipynb").write_text("{")
    (root / "dashboards/marks.csv").write_text("private")
    return root


@pytest.fixture(scope="module")
def classroom(site):
    with harness.serve(site, "--host", "127.0.0.1", "--max-pages", 5) as running:
        yield running


@pytest.fixture
def student(classroom, new_visitor):
    wait_until(lambda: not classroom.kernels(), what="earlier kernels to end")
    tab = new_visitor(base_url=classroom.url).new_page()
    tab.goto(classroom.link)
    return tab


def test_the_landing_page_shows_every_page_with_its_question(page):
    page.goto("/")
    pages = Contents().dashboards() + Contents().lessons()
    assert pages
    for listed in pages:
        about = json.loads(listed.file.read_bytes())["metadata"]["rslab"]
        card = page.locator(f'a[href="/voila/render/{listed.address}"]', has_text=about["title"])
        expect(card).to_contain_text(about["question"])


def test_pages_are_listed_in_order_and_their_titles_stay_text(student):
    names = ["dashboards/slow", "dashboards/echo", "lessons/one", "lessons/two"]
    expect(student.locator("h3")).to_have_text([f"<b>{name}.ipynb</b>" for name in names] + ["unfinished"])


def test_a_lesson_folds_its_code_and_solutions_and_hides_a_traceback(student, classroom):
    student.goto("/voila/render/lessons/one.ipynb")
    expect(student.locator("mjx-container")).to_be_visible()
    expect(student.get_by_text("<i> 42")).to_be_visible()
    assert "hidden = 6" not in student.locator("main").text_content()
    for label, folded in [("Show the code", "hidden * 7"), ("Solution", "666"), ("Reveal the", "738")]:
        expect(student.locator("main").get_by_text(folded)).to_be_hidden()
        student.get_by_text(label).first.press("Enter")
        expect(student.locator("main").get_by_text(folded)).to_be_visible()
    expect(student.get_by_text("This part of the page failed")).to_be_visible()
    assert "ZeroDivisionError" not in student.content()
    assert "ZeroDivisionError" in classroom.output
    expect(student.get_by_role("link", name="Next:")).to_have_attribute("href", re.compile("two.ipynb"))


def test_without_the_token_nothing_is_served(student, classroom):
    fetched = []
    student.on("request", lambda request: fetched.append(request.url))
    student.goto(ECHO_PAGE)
    expect(student.get_by_text("query=")).to_be_visible()
    kernel_id = json.loads(student.locator("#jupyter-config-data").text_content())["kernelId"]
    paths = {urlsplit(url).path for url in fetched if url.startswith("http")}
    assert any(path.endswith("plotly.min.js") for path in paths)
    for path in [*paths, "/", f"/api/kernels/{kernel_id}/channels", "/voila/files/marks.csv"]:
        for query in ("", "?token=", "?token=wrong%FF"):
            assert requests.get(classroom.url + path + query).status_code == 403, path
    assert requests.post(f"{classroom.url}/voila/api/shutdown/{kernel_id}").status_code == 403
    assert len(classroom.kernels()) == 1


def test_a_refused_visitor_can_type_the_token(classroom, new_visitor):
    visitor = new_visitor()
    tab = visitor.new_page()
    assert tab.goto(classroom.url + ECHO_PAGE).status == 403
    tab.get_by_label("Token").fill(classroom.link.partition("token=")[2])
    tab.keyboard.press("Enter")
    expect(tab.get_by_text("Why 2?").first).to_be_visible()
    assert "403" in visitor.problems.pop()


def test_even_with_the_token_only_pages_are_served(student):
    for path in ["/voila/render/marks.csv", "/voila/files/marks.csv", "/voila/render/..%2Flessons/one.ipynb"]:
        assert student.request.get(path).status == 404


def test_a_server_without_a_token_is_for_its_own_computer_only(server):
    assert server.link.startswith("http://127.0.0.1:")
    assert "token" not in server.link
    assert requests.get(server.url, headers={"Host": "elsewhere.example"}).status_code == 403
    assert requests.get(server.url, headers={"Host": "localhost"}).status_code == 200


def test_a_page_gets_its_query_and_a_large_upload_and_its_kernel_ends_with_the_tab(student, classroom):
    student.goto(f"{ECHO_PAGE}?k=3&{classroom.link.partition('?')[2]}")
    expect(student.get_by_text("query=k=3;workers=1")).to_be_visible()
    with student.expect_file_chooser() as chooser:
        student.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": "big.csv", "mimeType": "text/csv", "buffer": bytes(11 * 2**20)})
    expect(student.get_by_text(f"got {11 * 2**20}")).to_be_visible()
    assert len(classroom.kernels()) == 1
    student.close()
    # Sooner than the 20 seconds for which a lost connection is waited for.
    wait_until(lambda: not classroom.kernels(), 15, "the kernel to end")


def test_a_widget_shows_in_a_browser_that_stalls_while_it_waits(student):
    # The widget manager looks for a model every 100 ms. Here one such pause outlasts the kernel's answer.
    student.add_init_script("""
        const soon = setTimeout;
        window.setTimeout = (work, ms, ...rest) => soon(work, ms === 100 ? 5000 : ms, ...rest);
    """)
    student.goto(ECHO_PAGE)
    expect(student.get_by_text(re.compile("query=|Error displaying"))).to_contain_text(
        "query=", timeout=30_000
    )


def test_past_the_caps_a_visitor_gets_a_polite_page(student, classroom):
    def rush(name, count):
        cookies = {"rslab-visitor": name}
        url = f"{classroom.url}/voila/render/slow.ipynb?{classroom.link.partition('?')[2]}"
        with ThreadPoolExecutor(count) as pool:
            replies = list(pool.map(lambda _: requests.get(url, cookies=cookies, stream=True), range(count)))
        for reply in replies:
            still_loading.callback(reply.close)
        return [reply.text for reply in replies if reply.status_code == 503]

    printed = len(classroom.output)
    with contextlib.ExitStack() as still_loading:
        (refusal,) = rush("first", 5)
        assert "You already have 4 pages open" in refusal
        assert len(rush("second", 3)) == 2
        assert len(classroom.kernels()) == 5
        assert student.goto(ECHO_PAGE).status == 503
        expect(student.get_by_text("Every seat is taken")).to_be_visible()
    # Those who gave up while loading have freed their seats, and the polite page tries again.
    expect(student.get_by_text("query=")).to_be_visible()
    wait_until(lambda: len(classroom.kernels()) == 1, what="abandoned kernels to end")
    assert "Traceback" not in classroom.output[printed:]
    student.context.problems[:] = [problem for problem in student.context.problems if "503" not in problem]


def test_an_idle_page_loses_its_kernel_and_says_so(site, new_visitor):
    with harness.serve(site, "--idle-minutes", 0.02) as server:
        visitor = new_visitor()
        tab = visitor.new_page()
        tab.goto(server.url + ECHO_PAGE)
        expect(tab.get_by_role("button", name="Start it again")).to_be_visible()
        assert not server.kernels()
        tab.close()
        visitor.problems.clear()  # Voilà's scripts complain of the lost connection.


def test_a_busy_port_is_passed_over_and_ctrl_c_leaves_no_process(site):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with harness.serve(site, "--port", port) as server:
            assert f"Port {port} is busy" in server.output
            assert requests.get(server.url + ECHO_PAGE).ok
            with requests.get(server.url + "/voila/render/slow.ipynb", stream=True):
                wait_until(lambda: len(server.kernels()) == 2, what="two kernels")
                children = server.children()
                assert server.stop(signal.SIGINT) == 0
            wait_until(lambda: not any(map(harness.is_alive, children)), 10, "every process to end")
            assert "Traceback" not in server.output


def test_under_a_prefix_no_request_leaves_it(site, new_visitor):
    with harness.serve(site, "--host", "127.0.0.1", "--base-url", "stats/ann@uni") as server:
        visitor, paths = new_visitor(), []
        visitor.on("request", lambda request: paths.append(urlsplit(request.url)))
        tab = visitor.new_page()
        tab.on("websocket", lambda connection: paths.append(urlsplit(connection.url)))
        tab.goto(server.link)
        tab.get_by_text("dashboards/echo").click()
        expect(tab.get_by_text("query=")).to_be_visible()
        tab.get_by_text("All dashboards and lessons").click()
        wait_until(lambda: not server.kernels(), 15, "the kernel to end")
        assert {cookie["path"] for cookie in visitor.cookies()} == {"/stats/ann@uni/"}
    paths = [url.path for url in paths if url.scheme in ("http", "ws")]
    assert any(path.endswith("/channels") for path in paths)
    assert [path for path in paths if not path.startswith("/stats/ann@uni/")] == []


def test_a_known_page_is_drawn_without_its_kernel_and_no_key_press_is_lost(page):
    # Here the network loses the connections that are made while `cut` is set.
    page.add_init_script("""
        window.cut = true;
        window.WebSocket = class extends WebSocket {
            constructor(url) { super(url); window.socket = this; }
            set onopen(open) { super.onopen = () => (window.cut ? this.close() : open()); }
            get readyState() { return window.cut ? WebSocket.CLOSED : super.readyState; }
        };
    """)
    page.goto("/voila/render/best.ipynb")
    expect(page.locator(harness.CURVE).first).to_be_attached()
    for alpha in ("0.1", "0.15"):
        page.locator("[data-control=alpha] input[type=range]").press("ArrowRight")
        expect(page.locator(".rslab-page")).to_have_attribute("data-state", "working")
        sentence = page.locator(".rs-sentence").text_content()
        page.evaluate("window.cut = false")
        expect(page.locator(harness.SETTLED)).to_be_visible()
        expect(page.get_by_label("Type α")).to_have_value(alpha)
        assert page.locator(".rs-sentence").text_content() != sentence
        page.evaluate("window.cut = true; socket.close()")


def test_an_opening_screen_is_kept_for_its_own_link_only(page):
    def comes_drawn(query):
        html = page.goto(f"/voila/render/best.ipynb?v=1&runs=200&{query}").text()
        expect(page.locator(harness.SETTLED)).to_be_visible()
        return "200 runs a point" in html

    assert [comes_drawn(query) for query in ("seed=731", "seed=731", "seed=732")] == [False, True, False]


def test_the_link_for_every_address_names_a_real_one(monkeypatch):
    monkeypatch.setattr("jupyter_client.localinterfaces.public_ips", lambda: ["192.0.2.7"])
    assert shareable_links("0.0.0.0", 80, "t") == [
        "http://192.0.2.7:80/?token=t",
        "http://127.0.0.1:80/?token=t",
    ]
    assert shareable_links("::1", 80, "") == ["http://[::1]:80/"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--port", "70000"], "--port"),
        (["--max-pages", "0"], "--max-pages"),
        (["--idle-minutes", "nan"], "--idle-minutes"),
        (["--host", ""], "--host"),
        (["--base-url", "https://example.org/rslab/"], "--base-url"),
        (["--base-url", "/a/../b"], "--base-url"),
        (["no-such-folder"], "no-such-folder"),
    ],
)
def test_bad_options_get_one_line(arguments, cause):
    done = subprocess.run([*harness.RSLAB, "serve", *arguments], capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1


def test_lab_copies_the_notebooks_but_never_overwrites(tmp_path):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    edited, deleted, *_ = sorted(tmp_path.rglob("*.ipynb"))
    edited.write_text("my own work")
    deleted.unlink()
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert edited.read_text() == "my own work"
    assert deleted.exists()
    assert main(["lab", str(edited), "--copy-only"]) == 2


def test_lab_serves_the_copies_behind_its_token(lab):
    contents = f"{lab.url}/api/contents/dashboards"
    assert requests.get(contents).status_code == 403
    listing = requests.get(f"{contents}?{lab.link.partition('?')[2]}").json()["content"]
    assert "best.ipynb" in [entry["name"] for entry in listing]
