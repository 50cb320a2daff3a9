import json
import re

from tests.support import ROOT

EXTENSION = ROOT / "editors" / "vscode"


def test_the_highlighted_keywords_are_the_grammars():
    grammar = (ROOT / "grammar" / "pms.lark").read_text(encoding="utf-8")
    manifest = json.loads((EXTENSION / "package.json").read_text())
    path = EXTENSION / manifest["contributes"]["grammars"][0]["path"]
    patterns = json.loads(path.read_text(encoding="utf-8"))["patterns"]
    own = [
        p["match"] for p in patterns if p.get("name") in ("storage.type.pms", "keyword.control.pms")
    ]
    highlighted = {
        word for match in own for word in re.findall(r"\(\?:([a-z|]+)\)", match)[0].split("|")
    }
    assert highlighted == set(re.findall(r'"([a-z]+)"i', grammar))
    assert not any(re.search(match, "saw-to-size in2 my.plan") for match in own)
