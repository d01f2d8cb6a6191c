"""Lays a page out in headless Chromium, and measures it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

# The page is put in a frame, as a window cannot be as narrow as a telephone.
HARNESS = """<!doctype html><meta charset="utf-8"><pre id="found"></pre>
<script>
function measure(frame) {{
  const page = frame.contentDocument, root = page.documentElement;
  const seen = [...page.querySelectorAll("p, li")]
    .filter(one => one.getBoundingClientRect().bottom <= {height});
  document.getElementById("found").textContent = JSON.stringify({{
    first_screen: seen.map(one => one.innerText).join(" "),
    text: page.body.innerText,
    tags: [...new Set([...page.body.querySelectorAll("*")].map(one => one.localName))],
    overflow: root.scrollWidth - root.clientWidth,
    image_widths: [...page.images].map(one => one.naturalWidth),
  }});
  frame.remove();
}}
</script>
<iframe width="{width}" height="{height}" srcdoc="{page}" onload="measure(this)"></iframe>"""


def laid_out(page, width, height):
    names = "chromium", "chromium-browser", "google-chrome"
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        stop = pytest.fail if os.environ.get("GNC_REQUIRE_BROWSER") else pytest.skip
        stop("Chromium is not installed")
    harness, markup = page.with_name("harness.html"), html.escape(page.read_text())
    harness.write_text(HARNESS.format(page=markup, width=width, height=height))
    flags = "headless disable-gpu no-first-run disable-background-networking disable-sync dump-dom"
    flags += " disable-component-update disable-dev-shm-usage" + " no-sandbox" * (os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={page.with_name('profile')}", harness.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r'(?s)<pre id="found">(.*?)</pre>', dom)[1]))
