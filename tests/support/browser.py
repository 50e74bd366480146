"""A page in headless Chromium."""

import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def chromium():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (path := os.environ.get("CHROMIUM") or next(found, None)):
        pytest.skip("no Chromium on the PATH, and CHROMIUM does not name one")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser.new_context(offline=True).new_page()
        browser.close()


def assert_sound(page, file):
    """No request, raw TeX, broken link or image, open code, script or sideways overflow."""
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
    hiding = page.add_style_tag(content="pre, code, .pdoc .attr { display: none !important }")
    text = page.inner_text("body")
    hiding.evaluate("style => style.remove()")
    # The reference lists an argument as "**options (dict)".
    assert not re.findall(r"\\[A-Za-z]{2,}|\$\$|[_^]\{|\*\*(?!\w+ \()", text)
    assert page.locator("script, details[open], merror").count() == 0
    assert page.evaluate("[...document.images].every(i => i.naturalWidth > 0 && i.alt.length > 20)")
    for link in page.evaluate(
        "[...document.links].map(a => a.href).filter(h => !h.startsWith('data:'))"
    ):
        target = urlparse(link)
        assert target.scheme == "file" and Path(url2pathname(target.path)).is_file(), link
        html = Path(url2pathname(target.path)).read_text(encoding="utf-8")
        assert not target.fragment or f'id="{unquote(target.fragment)}"' in html, link
    for media, width in (("screen", 1400), ("screen", 360), ("print", 700)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (file.name, media)
    page.emulate_media(media="screen")
