"""The server, through a socket on loopback."""

import json
import re
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from libretranslatepy import LibreTranslateAPI

import treeway
from commands import COMMAND, run_treeway
from treeway.serving import limits
from treeway.serving.access import Access
from treeway.serving.engines import closeness, load_engines
from treeway.serving.server import Server, listen
from treeway.serving.texts import pieces

KEY, TEXT = "sésame", "The boy sees a green apple."
JSON = {"Content-Type": "application/json"}
ASKED = {"q": TEXT, "source": "en", "target": "fr", "api_key": KEY}


@pytest.fixture(scope="module")
def folder(demo_corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    for side, name in ((demo_corpus.source, "en"), (demo_corpus.target, "fr")):
        lines = (re.sub(r" (?=[.,])|(?<=') ", "", " ".join(each.words)) for each in side)
        (folder / name).write_text("".join(f"{s[0].upper()}{s[1:]}\n" for s in lines), "utf-8")
    run_treeway(folder, *"train en fr --raw en fr -o raw --without network --jobs 1".split())
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder / "raw") as server:
        yield server


@contextmanager
def serving(model):
    engines = load_engines([str(model)], treeway.load)
    server = Server(engines, Access(KEY, ["mt.example"], ["https://friend.example"]))
    with listen("127.0.0.1", 0) as listener:
        server.port, server.model = listener.getsockname()[1], engines[0].model
        (thread := threading.Thread(target=server.run, args=[[listener]])).start()
        try:
            yield server
        finally:
            server.handle_exit(signal.SIGTERM, None)
            thread.join()


def send(port, path, body=None, headers=JSON):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        answer = connection.getresponse()
        return answer.status, json.loads(answer.read()), answer.headers


def ask(server, **changes):
    return send(server.port, "/translate", json.dumps(ASKED | changes))[:2]


def html(server, document):
    return ask(server, q=document, format="html")[1]["translatedText"]


def test_libretranslatepy_works_unchanged(server):
    client = LibreTranslateAPI(f"http://127.0.0.1:{server.port}", KEY)
    assert client.translate(TEXT, "en", "fr") == server.model.translate(TEXT) != TEXT
    assert client.detect("Le garçon voit une pomme.")[0] == {"language": "fr", "confidence": 80}
    assert client.languages() == [
        {"code": "en", "name": "English", "targets": ["fr"]},
        {"code": "fr", "name": "French", "targets": []},
    ]


def test_a_list_with_detection_and_alternatives(server):
    best, *others = (each.text for each in server.model.nbest(TEXT, 3))
    assert others
    assert ask(server, q=[TEXT, ""], source="auto", target="FR-ca", alternatives="2")[1] == {
        "translatedText": [best, ""],
        "detectedLanguage": [{"language": "en", "confidence": 83.3}] * 2,  # It lacks "sees".
        "alternatives": [others, []],
    }
    assert ask(server, q=best, source="auto")[1]["translatedText"] == best


def test_a_model_of_pieces_writes_and_detects_whole_words(folder, server, tmp_path):
    options = {"subwords": {"target": "bpe", "pieces": 150}}
    given = {"raw": ("en", "fr"), "without": "network", "options": options, "jobs": 1}
    treeway.train(folder / "en", folder / "fr", tmp_path, **given)
    with serving(tmp_path) as of_pieces:
        for text in ("Le cuisinier prépare une soupe chaude.", "a", "the car"):
            asked = json.dumps(ASKED | {"q": text})
            assert (
                send(of_pieces.port, "/detect", asked)[1] == send(server.port, "/detect", asked)[1]
            )
        answer = ask(
            of_pieces, q="The cook buys a <b>red</b> apple.", format="html", alternatives=5
        )[1]
    assert answer["translatedText"] == "Le cuisinier achète une pomme <b>rouge</b>."
    assert answer["alternatives"]
    assert "￭" not in str(answer)


def test_every_way_to_send_parameters(server):
    part = '--b\r\nContent-Disposition: form-data; name="{}"\r\n\r\n{}\r\n'
    form = ("".join(part.format(*field) for field in ASKED.items()) + "--b--\r\n").encode()
    for way in [
        ("/translate/", urlencode(ASKED), {}),
        (f"/translate?{urlencode(ASKED)}", "", {}),
        ("/translate", form, {"Content-Type": "multipart/form-data; boundary=b"}),
        ("/translate", iter([json.dumps(ASKED).encode()])),
    ]:
        assert send(server.port, *way)[1] == {"translatedText": server.model.translate(TEXT)}


def test_weblate_gets_its_probe_and_its_placeholders_back(server):
    assert ask(server, q=["test"], target="de") == (200, {"translatedText": ["test"]})
    wanted = server.model.translate("{a} sees a green {b}.").format(a="[X0X]", b="[X15X]")
    assert ask(server, q="[X0X] sees a green [X15X].")[1] == {"translatedText": wanted}


@pytest.mark.parametrize(
    ("changes", "status", "message"),
    [
        ({"api_key": "sesame"}, 403, "Invalid API key"),
        ({"api_key": None}, 403, "needs an API key"),
        ({"q": None}, 400, "missing q"),
        ({"q": [["a"]]}, 400, "list of strings"),
        ({"q": "\ud800"}, 400, "surrogate"),
        ({"q": ["a"] * 201}, 400, "limit is 200"),
        ({"q": ["a" * 25_001] * 2}, 400, "limit is 50,000"),
        ({"q": "a" * 3_000_000}, 413, "limit is 1,000,000"),
        ({"source": 3}, 400, "source must be"),
        ({"target": "de"}, 400, "this server has en to fr"),
        ({"source": "fr-FR", "target": "fr-CA"}, 400, "not supported"),
        ({"format": "pdf"}, 400, "pdf format"),
        ({"alternatives": 11}, 400, "limit is 10"),
        ({"alternatives": "x"}, 400, "whole number"),
    ],
)
def test_bad_parameters_are_refused(server, changes, status, message):
    found, answer = ask(server, **changes)
    assert found == status and message in answer["error"]


def test_bad_bodies_are_refused(server, monkeypatch):
    for status, *request in [
        (400, "/translate", "[" * 900_000),
        (400, "/translate", "[]"),
        (400, "/translate", "q=%ff", {}),
        (400, "/translate", "x", {"Content-Type": "multipart/form-data; boundary=b"}),
        (413, "/translate", iter([b" " * 100_000] * 20)),
        (405, "/translate"),
        (404, "/nothing"),
    ]:
        assert send(server.port, *request)[0] == status, request[0]
    monkeypatch.setattr(limits, "MAX_REQUESTS", 0)
    assert ask(server)[0] == 429


def test_slow_senders_are_dropped(server, monkeypatch):
    monkeypatch.setattr(limits, "SENDING_SECONDS", 0.5)
    for rest, answer in [(b"", b""), (b"Host: localhost\r\nContent-Length: 9\r\n\r\n", b"408")]:
        with socket.create_connection(("127.0.0.1", server.port), timeout=60) as slow:
            slow.sendall(b"POST /translate HTTP/1.1\r\n" + rest)
            assert slow.recv(99)[9:12] == answer


def test_other_sites_are_served_only_if_they_are_allowed(server):
    for headers, status, shared in [
        ({"Host": "rebound.example"}, 403, None),
        ({"Host": "MT.example:80"}, 200, None),
        ({"Host": "[::1]:80"}, 200, None),
        ({"Origin": "https://other.example"}, 403, None),
        ({"Origin": "https://friend.example"}, 200, "https://friend.example"),
    ]:
        found, _, sent = send(server.port, "/languages", None, headers)
        assert (found, sent["Access-Control-Allow-Origin"]) == (status, shared)


def test_a_document_keeps_all_that_is_not_its_text(server):
    page = """<!DOCTYPE html><style>p>a {{}}</style><script>if (a<b) "<p>The boy"</script>
    <P title="a > b">{0}<p translate=no>The boy<p>
      {0} </p><div class="notranslate"><div>The boy</div>The boy<p translate="yes">{0}</div>
    <pre>The boy</pre><!-- The boy --><li>{0}<a href="The boy"""
    given = page.format("The boy sees\n a gr&#101;en apple.")
    assert html(server, given) == page.format(server.model.translate(TEXT))


def test_inline_tags_move_with_their_words_and_text_stays_text(server):
    assert "pomme <a href='?>'>verte</a>" in html(server, "I see a <a href='?>'>green</a> apple.")
    found = html(server, "The boy sees <i translate=no>a <i>boy</i></i> & &lt;b&gt; 1 < 2.")
    rest = found.replace("<i translate=no>a <i>boy</i></i>", "", 1)
    assert "garçon" in rest and "&amp;" in rest and rest.count("&lt;") == 2 and "<" not in rest


def test_tags_survive_a_translation_that_loses_them(server, monkeypatch):
    def careless(self, text, n):
        return [treeway.Translation((re.sub("<.*?>", "", text).upper(), "<&"))]

    monkeypatch.setattr(treeway.Translator, "nbest", careless)
    assert html(server, "a <b id=x>cat</b>") == "A &lt;&amp; <b id=x>CAT &lt;&amp;</b>"


def test_a_stopping_server_starts_no_translation(server, monkeypatch):
    monkeypatch.setattr(server.turns, "is_stopping", True)
    assert ask(server) == (503, {"error": "the server is stopping"})


def test_a_long_text_is_cut_between_sentences_and_never_in_a_tag(server):
    text = 'The <a title="A. B">boy</a> sees. ' * 200
    assert "".join(pieces(text)) == text
    assert all(len(piece) <= 2000 and piece.endswith("sees. ") for piece in pieces(text))
    _, answer = ask(server, q=f"{TEXT}\n" * 80)
    assert answer["translatedText"] == f"{server.model.translate(TEXT)}\n" * 80


def test_clients_side_by_side_get_their_own_translations(server, folder):
    texts = [f"Zed {line}" for line in (folder / "en").read_text("utf-8").splitlines()[:24]]
    with ThreadPoolExecutor(8) as clients:
        found = list(clients.map(lambda text: ask(server, q=text)[1]["translatedText"], texts))
    assert found == server.model.translate(texts)


def test_a_fault_is_logged_without_its_text(server, monkeypatch, capsys):
    monkeypatch.setattr(treeway.Translator, "nbest", lambda self, text, n: {}[text])
    assert ask(server)[0] == 500
    assert "KeyError" in (log := capsys.readouterr().err) and "apple" not in log


def test_a_code_serves_no_other_region_or_script():
    assert closeness("de_DE", "de") and closeness("zh-Hans", "zh") and closeness("pt", "pt-BR")
    assert not any(closeness(*it) for it in [("pt-PT", "pt-BR"), ("zh-TW", "zh"), ("fry", "fr")])


def test_the_page(server, browser):
    page, url, seen = browser.new_page(), f"http://127.0.0.1:{server.port}/", []
    page.on("request", lambda request: seen.append(request.url))
    page.on("console", lambda line: line.type != "error" or seen.append(line.text))
    page.goto(url)

    def translate(text, key=KEY):
        page.get_by_role("textbox", name="Sentence").fill(text)
        page.get_by_label("API key").fill(key)
        with page.expect_navigation():
            page.get_by_role("button").click()

    translate(TEXT)
    shown = page.locator(".target, li").all_inner_texts()
    assert shown == [each.text for each in server.model.nbest(TEXT, 5)]
    assert "apple" in page.locator("tr", has_text="pomme").locator(".rule").inner_text()
    translate(markup := 'The boy sees "><img src=x> <script>alert(1)</script>')
    assert page.locator(".target").inner_text() == server.model.translate(markup)
    assert page.locator("[name=q]").input_value() == markup
    assert page.locator("img, script").count() == 0 and set(seen) == {url}
    translate(TEXT, "wrong")
    assert page.get_by_role("alert").inner_text() == "Invalid API key"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_command_logs_no_text_and_stops_cleanly(folder, stop):
    (folder / "rules").write_text("apple ||| pomme ||| 1\n")
    command = [*COMMAND, "serve", "raw", "en:oc=rules", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = (line for line in process.stderr if line.startswith(("Serving", "treeway:")))
            port = int(next(lines).rpartition("127.0.0.1:")[2])
            query = urlencode(ASKED | {"q": "apple\nApple!", "target": "oc"})
            _, answer, headers = send(port, f"/translate?{query}", "")
            assert answer == {"translatedText": "pomme\nApple!"}
            assert not any(name.lower().startswith("access-control") for name in headers)
        finally:
            process.send_signal(stop)
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_what_cannot_be_served_gets_one_message(server, folder, demo_model):
    for arguments, message in [
        (["raw", "--port", server.port], "is in use"),
        (["raw", "raw"], "both translate en to fr"),
        ([demo_model], "name them, as in en:fr="),
        ([f"en:fr={demo_model}"], "give --parser"),
        (["raw", "--api-key", ""], "key is empty"),
    ]:
        assert message in run_treeway(folder, "serve", "--port", 0, *arguments, status=2).stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    monkeypatch.delitem(sys.modules, "treeway.serving.server")
    with pytest.raises(treeway.TreewayError, match=r"\.\[serve\]"):
        __import__("treeway.serving.server")
