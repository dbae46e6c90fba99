from treeway.reports.page import render


def test_the_frame_brings_its_own_styles(open_page, tmp_path):
    (tmp_path / "page.html").write_text(render("page.html"), "utf-8")
    page = open_page(tmp_path / "page.html", width=360)
    assert page.evaluate("getComputedStyle(document.body).fontSize") == "15px"
