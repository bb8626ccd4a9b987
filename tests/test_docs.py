import re
import shlex
import shutil
import tomllib

import pytest
import settings_page
from support import ROOT, assert_sound, creature

import gaitwright
from gaitwright.addon.exchange import files

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAMPLES = {"take1.bvh": "cmu/02_01.bvh", "take2.bvh": "cmu/02_04.bvh", "dog.bvh": "dog/D1_031_KAN01_001.bvh"}
SAMPLES["fox.glb"] = "rigs/khronos_Fox.glb"


def blocks(page):
    return re.findall(r"```(sh|python|toml)\n(.*?)```", page.read_text(encoding="utf-8"), flags=re.S)


@pytest.mark.parametrize(
    "page", [pytest.param(p, marks=[pytest.mark.thorough] * (p != PAGES[0]), id=p.stem) for p in PAGES if blocks(p)]
)
def test_the_commands_and_code_run(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    for name in (name for name in SAMPLES if name in page.read_text(encoding="utf-8")):
        shutil.copy(request.getfixturevalue("data") / SAMPLES[name], name)
    for language, text in blocks(page):
        files.start_afresh()
        if language == "python":
            exec(text, {})
        elif language == "sh":
            for words in (shlex.split(line, comments=True) for line in text.splitlines()):
                assert words[0] != "gaitwright" or gaitwright.main(words[1:]) == 0
        elif "creature" in tomllib.loads(text):
            (tmp_path / "job.toml").write_text(text, encoding="utf-8")
            assert gaitwright.main(["bake", "job.toml", "--out", "out"]) == 0
        else:
            (tmp_path / "gait.toml").write_text(text, encoding="utf-8")
            if "[[in]]" in text:
                clip = {"behaviour": {"kind": "gait.toml"}}
            else:
                clip = {"gait": "gait.toml"} if "touch_down" in text else {"gait": "auto", "mood": "gait.toml"}
            gaitwright.bake_clip(horse := creature("horse"), **clip)
            assert_sound(horse)


def test_the_reference_pages_are_current():
    assert settings_page.PAGE.read_text(encoding="utf-8") == settings_page.page(), "Run tools/settings_page.py"
    listed = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in gaitwright.__all__ if f"`{name}" not in listed] == ["__version__"]


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), flags=re.M)
                assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
