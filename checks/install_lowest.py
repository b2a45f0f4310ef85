"""Makes an environment of the lowest versions that setup.cfg allows: `python checks/install_lowest.py FOLDER`."""

import ast
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTRAS = "notebooks,recordings,lab,cluster"  # all that users install
# Not ours to hold down: each comes in the newest version that suits the rest.
TEST_TOOLS = ["pytest", "pytest-xdist", "hypothesis", "psutil", "mpich", "nwbinspector", "efel"]
# uv reads neither pip's files nor its variables. For each of pip's settings: uv's, and what parts a list in it.
UV_SETTINGS = {
    "index-url": ("UV_INDEX_URL", " "),
    "extra-index-url": ("UV_EXTRA_INDEX_URL", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "constraint": ("UV_CONSTRAINT", " "),
    "trusted-host": ("UV_INSECURE_HOST", " "),
    "default-timeout": ("UV_HTTP_TIMEOUT", " "),
    "timeout": ("UV_HTTP_TIMEOUT", " "),
    "cert": ("SSL_CERT_FILE", None),
    "client-cert": ("SSL_CLIENT_CERT", None),
    "proxy": ("ALL_PROXY", None),
}


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def uv_environment():
    listed = dict(line.split("=", 1) for line in output(sys.executable, "-m", "pip", "config", "list").splitlines())
    settings = {"UV_INDEX_STRATEGY": "unsafe-best-match"}  # pip's: all indexes count alike
    for section in ("global", "install", ":env:"):  # in rising precedence
        for name, (variable, separator) in UV_SETTINGS.items():
            if value := ast.literal_eval(listed.get(f"{section}.{name}", "''")):
                settings[variable] = separator.join(value.split()) if separator else value
    return settings | os.environ


def install(folder):
    environment = uv_environment()

    def uv(*arguments, given=None):
        command = [sys.executable, "-m", "uv", "--quiet", *arguments]
        subprocess.run(command, check=True, cwd=ROOT, env=environment, input=given, text=True)

    uv("venv", "--clear", "--python", sys.executable, folder)
    into = ["pip", "install", "--python", folder]
    uv(*into, "--resolution", "lowest-direct", "--editable", f".[{EXTRAS}]")
    lowest = output(sys.executable, "-m", "uv", "--quiet", "pip", "freeze", "--python", folder, "--exclude-editable")
    uv(*into, "--requirements", "-", *TEST_TOOLS, given=lowest)


if __name__ == "__main__":
    install(Path(sys.argv[1]).resolve())
