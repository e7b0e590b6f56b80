import re
from pathlib import Path


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "storms.md").read_text()
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec("".join(block for block in blocks if "records" not in block), names := {})
    assert 31 < names["total"].loc["Mill Creek", "depth"] < 96
    assert names["storms"].depth[-1] == names["levels"].loc[100, "level"]
    assert names["joint"]["chance"].between(0, 1).all()
