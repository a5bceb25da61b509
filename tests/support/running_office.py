"""A running LibreOffice, driven over UNO as a person would drive it."""

import importlib.util
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.support.office import SOFFICE

_DEBIAN_PACKAGES = "/usr/lib/python3/dist-packages"


def _import_uno():
    """Debian puts the bridge with the system's packages, and builds it for the system's version of Python."""
    if SOFFICE is None:
        return None
    if importlib.util.find_spec("uno") is None:
        sys.path.append(_DEBIAN_PACKAGES)
    try:
        import uno
    except ImportError:
        return None
    finally:
        with suppress(ValueError):
            sys.path.remove(_DEBIAN_PACKAGES)
    return uno


uno = _import_uno()
needs_uno = pytest.mark.skipif(uno is None, reason="LibreOffice's Python bridge (python3-uno) is not installed")


def properties(**values):
    made = [uno.createUnoStruct("com.sun.star.beans.PropertyValue") for _ in values]
    for each, (name, value) in zip(made, values.items(), strict=True):
        each.Name, each.Value = name, value
    return tuple(made)


def connect(pipe, patience_s=60):
    """The desktop of the LibreOffice that listens on a named pipe."""
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    deadline = time.monotonic() + patience_s
    while True:
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)
        else:
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)


class Office:
    def __init__(self, pipe):
        self.pipe, self.desktop = pipe, connect(pipe)

    def open(self, path, **options):
        return self.desktop.loadComponentFromURL(Path(path).as_uri(), "_blank", 0, properties(Hidden=True, **options))


def save_as_xlsx(document, path):
    document.storeToURL(Path(path).as_uri(), properties(FilterName="Calc MS Excel 2007 XML"))


@contextmanager
def running_office(profile, environment=None):
    pipe = f"ecs{uuid.uuid4().hex[:12]}"
    flags = [f"-env:UserInstallation={Path(profile).as_uri()}", "--headless", "--norestore"]
    command = [SOFFICE, *flags, f"--accept=pipe,name={pipe};urp;"]
    process = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield Office(pipe)
    finally:
        for each in (*psutil.Process(process.pid).children(recursive=True), process):
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()
