"""Voilà, set up for a class: one page, a process for each visitor, and no way to files or code."""

import contextlib
import ipaddress
import logging
import os
import resource
import secrets
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import jinja2

from aplysia_models.errors import AplysiaError, brief
from aplysia_models.extras import needed

for _library in ("voila", "ipywidgets", "ipykernel"):
    needed(_library, "lab")

import nbformat  # noqa: E402
from jupyter_client.kernelspec import KernelSpecManager  # noqa: E402
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager  # noqa: E402
from tornado import httpserver, ioloop, netutil, web  # noqa: E402
from traitlets import Int, Set  # noqa: E402
from traitlets.config import Config  # noqa: E402
from voila.app import Voila  # noqa: E402

FIRST_PORT, _PORTS_TRIED = 8866, 20
_TEMPLATES = Path(__file__).parent / "templates"
ABANDONED_AFTER = 120  # s without a browser, after which a visitor's place can go to another
_PATIENCE = 600  # s for a process to start, when a whole class arrives at once
_FILES_PER_VISITOR = 60
# The browser is to fetch nothing from elsewhere: without the internet, each try would hold the page up.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'"


class _ThisPython(KernelSpecManager):
    """The user's own kernel named python3 may be another environment."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_dirs=[], **options)


class Places(AsyncMappingKernelManager):
    """Starts a process for each visitor, up to a limit."""

    limit = Int().tag(config=True)
    _arriving: Any = Set()

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        is_full = len({*self._arriving, *self.list_kernel_ids()}) >= self.limit
        leaving = self._abandoned() if is_full else None
        if is_full and leaving is None:
            raise web.HTTPError(503, "Sorry, every place in the lab is taken. Please try again in a few minutes.")
        self._arriving.add(name := self.new_kernel_id())
        try:
            if leaving is not None:
                await self.shutdown_kernel(leaving, now=True)  # type: ignore[no-untyped-call]
            return await super().start_kernel(kernel_id=name, **options)
        finally:
            self._arriving.remove(name)

    def _abandoned(self) -> str | None:
        """A tablet that reloads, or goes to sleep, does not say that it has left."""
        for name in set(self.list_kernel_ids()) - self._arriving:
            kernel: Any = self.get_kernel(name)
            idle = (datetime.now(UTC) - kernel.last_activity).total_seconds()
            if kernel.execution_state == "idle" and idle > ABANDONED_AFTER and not self._kernel_connections.get(name):
                kernel.execution_state = "leaving"  # so that two arrivals do not take one place
                return str(name)
        return None


class _Lab(Voila):  # type: ignore[misc]
    sockets: list[socket.socket]
    address: str

    def listen(self) -> None:
        httpserver.HTTPServer(self.app).add_sockets(self.sockets)
        print(f"The lab is at {self.address}\nCtrl-C stops it.", flush=True)
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=[self.address], daemon=True).start()
        self.ioloop = ioloop.IOLoop.current()
        try:
            with contextlib.suppress(KeyboardInterrupt):
                self.ioloop.start()
        finally:
            self.stop()


def serve(
    source: str | None,
    host: str,
    port: int | None,
    browser: bool,
    visitors: int,
    idle_minutes: float,
    time_limit: float,
) -> None:
    """Until Ctrl-C. `source` is a model's name, an absolute path, or None for all the models and exercises."""
    sockets = _bound(host, port)
    addresses = [each.getsockname()[0] for each in sockets]
    token, port = "" if is_private(addresses) else secrets.token_hex(12), sockets[0].getsockname()[1]
    name = socket.gethostname() if addresses[0] in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    _allow_open_files(1000 + _FILES_PER_VISITOR * visitors)
    with tempfile.TemporaryDirectory(prefix="aplysia-lab-") as folder:
        notebook = Path(folder, "lab.ipynb")
        _write_notebook(notebook, f"from aplysia_models.lab.site import Site\n\nSite({source!a}, {time_limit!r})")
        # For the visitors' processes: a thread each for numpy, and none of the user's IPython settings.
        os.environ.update(PYDEVD_DISABLE_FILE_VALIDATION="1")  # or an older kernel warns at each visit
        os.environ.update(IPYTHONDIR=folder, MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
        lab = _Lab(
            config=_configuration(folder, visitors, 60 * idle_minutes),
            config_file_paths=[],
            notebook_path=str(notebook),
            connection_dir_root=folder,
            port=port,
            token=token,
            open_browser=browser,
            log_level=logging.ERROR,
        )
        lab.initialize([])
        lab.template_paths.insert(0, str(_TEMPLATES))
        lab.tornado_settings = {
            # Without a token, only a loopback name will do, so that no website can pose as this machine.
            "allow_remote_access": bool(token),
            "local_hostnames": ["localhost", host],
            "headers": {"Content-Security-Policy": _POLICY},
            "jinja2_env": jinja2.Environment(loader=jinja2.FileSystemLoader(_TEMPLATES), autoescape=True),
            "log_function": lambda handler: None,
        }
        lab.sockets, lab.address = sockets, f"http://{name}:{port}/{f'?token={token}' if token else ''}"
        for chatty in ("tornado.general", "tornado.application"):
            logging.getLogger(chatty).setLevel(logging.ERROR)
        lab.start()


def is_private(addresses: Iterable[str]) -> bool:
    """Whether no other machine can connect."""
    return all(ipaddress.ip_address(each).is_loopback for each in addresses)


def _configuration(folder: str, visitors: int, idle_seconds: float) -> Config:
    return Config(
        VoilaConfiguration={
            "multi_kernel_manager_class": Places,
            "kernel_spec_manager_class": _ThisPython,
            "allow_template_override": "NO",
            "allow_theme_override": "NO",
            "file_allowlist": [],
            "prelaunch_hook": _set_xsrf_cookie,
            "extension_allowlist": [
                "@jupyter-widgets/jupyterlab-manager",
                "@voila-dashboards/widgets-manager8",
            ],
        },
        Places={
            "limit": visitors,
            "cull_idle_timeout": max(1, round(idle_seconds)),
            "cull_interval": max(1, min(30, round(idle_seconds / 4))),
            "cull_connected": True,
            "kernel_info_timeout": _PATIENCE,
        },
        # Other users of this machine cannot open a socket in our folder, but its path has to be short.
        KernelManager={"transport": "ipc" if len(os.fsencode(folder)) <= 35 else "tcp"},
        VoilaExecutor={"startup_timeout": _PATIENCE},
    )


def _set_xsrf_cookie(handler: web.RequestHandler, **_: object) -> None:
    """Voilà does not, and the server then refuses the message in which a closing page gives up its place."""
    handler.xsrf_token  # noqa: B018


def _write_notebook(path: Path, code: str) -> None:
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    v4: Any = nbformat.v4
    notebook = v4.new_notebook(
        cells=[v4.new_code_cell(code)], metadata={"title": "The sea slug lab", "kernelspec": kernel}
    )
    path.write_text(v4.writes(notebook), encoding="utf-8")


def _bound(host: str, port: int | None) -> list[socket.socket]:
    """A port that was asked for must be free. Otherwise the first free one is taken."""
    if not host.strip():
        raise AplysiaError("--host is empty. For every address of this machine, give 0.0.0.0.")
    for each in range(FIRST_PORT, FIRST_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            return netutil.bind_sockets(each, host)
        except (OSError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
            if isinstance(error, socket.gaierror | UnicodeError):
                break
    raise AplysiaError(f"Cannot listen on {brief(host)}, port {each}: {reason}. Try another --host or --port.")


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
