import pytest

from experiments import run, write_lines

SCRIPT = "<script>alert(1)</script>"
NAME = "<img src=x> with a long name that goes on and on"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_lines(
        folder,
        en=["the cat sleeps", f"a {SCRIPT} &amp; " + "w" * 300, "yes"],
        ref=["החתול ישן על השטיח .", f"un {SCRIPT} dort ici", "oui"],
        old=["הכלב ישן על השטיח .", f"un {SCRIPT} dort ici", "oui"],
        new=["החתול ישן על השטיח .", "un </dd><b> dort ici", "oui"],
    )
    experiment = f"""
        title = "</title>{SCRIPT}"
        data.test = ["en", "ref"]
        systems.old.output = "old"
        systems."{NAME}".output = "new"
        systems.copy.output = "old"
    """
    return folder / "out" / "report.html", run(folder, experiment)["tests"]["test"]


def test_the_table_and_the_plots_show_the_results(open_page, report):
    path, results = report
    page = open_page(path)
    scores = [system["BLEU"]["score"] for system in results["systems"].values()]
    cells = page.locator("td[data-title=BLEU]").all_inner_texts()
    assert [cell.split()[0] for cell in cells] == [f"{score:.2f}" for score in scores]
    assert page.locator(".verdict").last.inner_text() == "no difference"

    def middle(mark):
        box = mark.bounding_box()
        return box["x"] + box["width"] / 2

    plot = page.get_by_role("img", name="BLEU", exact=True)
    ticks = [(float(tick.text_content()), middle(tick)) for tick in plot.locator("text").all()]
    (low, left), *_, (high, right) = ticks
    wanted = [left + (right - left) * (score - low) / (high - low) for score in scores]
    assert list(map(middle, plot.locator("circle").all())) == pytest.approx(wanted, abs=1.5)
    for title, key in [("by sentence length", "bleu_by_length"), ("F1", "word_f1_by_frequency")]:
        circles = page.get_by_role("img", name=title).locator("circle")
        assert circles.count() == 3 * len(results[key]["parts"])


def test_markup_stays_text(open_page, report):
    page = open_page(report[0])
    assert page.locator("script, img, b").count() == 0
    assert page.locator("h1").inner_text() == f"</title>{SCRIPT}"
    assert page.locator("article mark.right").all_inner_texts() == ["החתול", SCRIPT]
    assert page.locator("article mark.wrong").all_inner_texts() == ["הכלב", "</dd><b>"]


def test_right_to_left_text_starts_on_the_right(open_page, report):
    line = open_page(report[0]).locator("article").first.locator("dd").last
    whole, first_word = line.bounding_box(), line.locator("mark").bounding_box()
    right_edges = [box["x"] + box["width"] for box in (whole, first_word)]
    assert right_edges[0] == pytest.approx(right_edges[1], abs=1)


def test_a_phone_shows_every_verdict_without_scrolling_sideways(open_page, report):
    verdicts = open_page(report[0], width=340).locator(".verdict").all()
    assert [box["x"] + box["width"] <= 340 for box in (v.bounding_box() for v in verdicts)] == [
        1
    ] * 3
