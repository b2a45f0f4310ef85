"""Saves the figure of the README's example. Run it from the checkout: .venv/bin/python docs/images/readme_figure.py"""

import re
import runpy
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from aplysia_models import style

HERE = Path(__file__).parent

if __name__ == "__main__":
    example = re.findall(r"```python\n(.*?)plt.show", (HERE.parents[1] / "README.md").read_text("utf-8"), re.S)[0]
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "example.py")
        script.write_text(example, encoding="utf-8")
        runpy.run_path(str(script))
    style.save_png(plt.gcf(), HERE / "tail_withdrawal.png")
