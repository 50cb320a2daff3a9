"""Each test works on a copy of the package whose only kernel is tiny, and so compiles quickly."""

import os
import shutil
import subprocess
import sys

import pytest

from pmdsl.optimize.kernels import cache
from tests.support import PMDSL, ROOT, needs_posix

MACHINERY = {"__init__.py", "cache.py", "compiling.py", "jit.py", "store.py"}
TINY = """\
from pmdsl.optimize.kernels.jit import kernel
from pmdsl.schedule.core.doubling import doubled


@kernel
def odd(number: int) -> int:
    return doubled(number) + 1
"""
DOUBLING = "def doubled(number: int) -> int:\n    return 2 * number\n"
ASK = (
    "from pmdsl.optimize.kernels.extra.tiny import odd;"
    "print(odd(20), 'loaded' if odd.stats.cache_hits else 'compiled')"
)


class Install:
    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        self.environment = os.environ | {"PMDSL_CACHE_DIR": str(self.cache)}
        self.environment["PYTHONPATH"] = str(folder)

    def start(self, *command, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, **pipes, **options)

    def prepare(self, status=0, **options):
        process = self.start(*PMDSL, "prepare", **options)
        said = process.communicate()[0]
        assert process.returncode == status, said
        return said

    def ask(self):
        return self.start(sys.executable, "-c", ASK).communicate()[0].strip()

    def entry(self, pattern):
        [path] = self.cache.glob(f"*/{pattern}")
        return path


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    install = Install(tmp_path_factory.mktemp("prepared"))
    package = install.folder / "pmdsl"
    shutil.copytree(ROOT / "pmdsl", package)
    kernels = package / "optimize" / "kernels"
    for path in kernels.iterdir():
        if path.name not in MACHINERY:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    (kernels / "extra").mkdir()
    (kernels / "extra" / "__init__.py").touch()
    (kernels / "extra" / "tiny.py").write_text(TINY)
    (package / "schedule" / "core" / "doubling.py").write_text(DOUBLING)
    assert "Compiling" in install.prepare()
    return install


@pytest.fixture
def install(prepared, tmp_path):
    """In another folder, and with other file dates."""
    shutil.copytree(prepared.folder, tmp_path / "copy", copy_function=shutil.copy)
    return Install(tmp_path / "copy")


def test_another_install_of_the_same_source_loads_the_cache(install):
    assert "Compiling" not in install.prepare()
    assert install.ask() == "41 loaded"


def test_a_change_in_a_called_function_is_compiled(install):
    (install.folder / "pmdsl/schedule/core/doubling.py").write_text(DOUBLING.replace("2", "30"))
    assert install.ask() == "601 compiled"


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


DAMAGE = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("pattern", ["odd-*", "doubled-*", "contents"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_noticed(damage, pattern, prepared, tmp_path, monkeypatch):
    copy = Install(tmp_path)
    shutil.copytree(prepared.cache, copy.cache)
    path = copy.entry(pattern)
    monkeypatch.setattr(cache, "cache_folder", lambda: path.parent)
    assert cache.is_compiled()
    DAMAGE[damage](path)
    assert not cache.is_compiled()


def test_only_what_is_damaged_is_rebuilt(install):
    flip_a_bit(install.entry("odd-*"))
    written = install.entry("doubled-*").stat().st_mtime_ns
    assert "Compiling" in install.prepare()
    assert install.entry("doubled-*").stat().st_mtime_ns == written
    assert install.ask() == "41 loaded"


def test_two_processes_compile_at_once(install):
    shutil.rmtree(install.cache)
    for process in [install.start(*PMDSL, "prepare") for _ in range(2)]:
        assert "The search is ready" in process.communicate()[0]
    assert install.ask() == "41 loaded"


@needs_posix
def test_a_full_disk_is_named_as_the_cause(install):
    import resource

    install.entry("odd-*").unlink()
    said = install.prepare(1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)))
    assert said.endswith(
        f"cannot be saved in {install.entry('contents').parent}: file too large.\n"
    )


def test_without_a_cache_there_is_nothing_to_prepare(install):
    shutil.rmtree(install.cache)
    install.cache.touch()
    assert "Set PMDSL_CACHE_DIR" in install.prepare(status=1)


def test_a_complete_cache_may_be_read_only(prepared, monkeypatch):
    folder = prepared.entry("contents").parent
    monkeypatch.setenv("PMDSL_CACHE_DIR", str(prepared.cache))
    monkeypatch.setattr(cache, "_key", lambda: folder.name)
    monkeypatch.setattr(os, "access", lambda *arguments: False)
    assert cache.cache_folder.__wrapped__() == folder


def test_the_key_holds_the_processor_and_the_versions_but_not_the_host(monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    keys = [cache._key()]
    monkeypatch.setattr("platform.node", lambda: "another-host")
    assert cache._key() == keys[0]
    for target in ("importlib.metadata.version", "llvmlite.binding.get_host_cpu_name"):
        monkeypatch.setattr(target, lambda *arguments: "other")
        keys.append(cache._key())
    monkeypatch.setenv("NUMBA_CPU_NAME", "generic")
    keys.append(cache._key())
    assert len(set(keys)) == 4
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "a third")
    assert cache._key() == keys[-1]
