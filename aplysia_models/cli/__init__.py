"""The command line, a module for each command.

Each command imports what it needs when it runs, so that --help and list are instant.
"""

import sys
import warnings

from aplysia_models.cli.app import app
from aplysia_models.discovery import import_modules_of
from aplysia_models.errors import AplysiaError


def main() -> None:
    warnings.formatwarning = lambda message, *where, **more: f"Warning: {message}\n"
    import_modules_of(__name__)
    try:
        app(prog_name="aplysia-models")
    except AplysiaError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
