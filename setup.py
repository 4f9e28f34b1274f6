"""Compiles the hot modules with mypyc. Where that cannot be done, the same source is installed as it is.

AFTERBELL_COMPILE=0 skips the compiler, and AFTERBELL_COMPILE=1 makes a failure to compile an error.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from shutil import rmtree

from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

FOLDERS = ("protocol", "engine", "server", "clients")
SHIPPED = (*FOLDERS, "examples")  # `afterbell examples` copies those out
# mypyc cannot compile a module that declares a msgspec Struct, and gains nothing on a cold one.
# No class in these modules may derive from ABC: compiled ones share one cache, so `isinstance` confuses them.
HOT = (
    "clients/feed/book.py",
    "clients/tools/load/fix_line.py",
    "clients/tools/load/histogram.py",
    "clients/tools/load/lines.py",
    "clients/tools/load/mixes.py",
    "clients/tools/load/run.py",
    "clients/tools/load/soup_line.py",
    "clients/orders/initiator.py",
    "engine/**/*.py",
    "protocol/*/reader.py",
    "protocol/captures/arbiter.py",
    "protocol/captures/binary_file.py",
    "protocol/captures/cursor.py",
    "protocol/captures/frames.py",
    "protocol/captures/capture_reader.py",
    "protocol/captures/sieve.py",
    "protocol/datagrams.py",
    "protocol/derive/primitives.py",
    "protocol/digits.py",
    "protocol/fix/codec.py",
    "protocol/fix/framing.py",
    "protocol/fix/scanner.py",
    "protocol/fix/session.py",
    "protocol/fix/tags.py",
    "protocol/hot.py",
    "protocol/itch/book.py",
    "protocol/notes.py",
    "protocol/orders/limits.py",
    "protocol/orders/soup_reader.py",
    "protocol/orders/tracker.py",
    "protocol/soup/client.py",
    "protocol/soup/framing.py",
    "protocol/soup/server.py",
    "server/clock.py",
    "server/control/views.py",
    "server/feed/itch.py",
    "server/feed/tape.py",
    "server/gateway/connection.py",
    "server/gateway/fix.py",
    "server/gateway/glimpse.py",
    "server/gateway/publisher.py",
    "server/gateway/sender.py",
    "server/gateway/soup.py",
    "server/history/backlog.py",
    "server/history/depth.py",
    "server/history/itch_source.py",
    "server/history/lobster.py",
    "server/history/lobster_source.py",
    "server/history/source.py",
    "server/history/table.py",
    "server/history/timeline.py",
    "server/ports/**/*.py",
    "server/running_venue.py",
    "server/store/names.py",
    "server/store/ports.py",
    "server/store/records.py",
    "server/store/replay.py",
    "server/store/snapshot.py",
    "server/store/store.py",
    "server/streams.py",
    "server/venue/bots.py",
    "server/venue/day.py",
    "server/venue/bot_profiles.py",
    "server/venue/history.py",
    "server/venue/inputs.py",
    "server/venue/late_start.py",
    "server/venue/recorded_trades.py",
    "server/venue/sequencer.py",
)
GROUP = "afterbell.engine.hot"
JOBS = min(os.cpu_count() or 1, 8)
PRELUDE = "engine/multiply.h"
WANTED = os.environ.get("AFTERBELL_COMPILE", "")


def derived_codecs() -> str:
    sys.path.insert(0, str(Path.cwd()))
    try:
        return str(import_module("protocol.hot_list").native_source())
    finally:
        del sys.path[0]


def make_tree() -> Path:
    """mypy and mypyc go by path, so they are shown the four folders under the name that they install as.

    There, `protocol/hot.py` has the derived codecs written out.
    """
    package = Path("build/tree/afterbell").absolute()
    rmtree(package, ignore_errors=True)
    (package / "protocol").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "protocol/hot.py").write_text(derived_codecs())
    for path in [*map(Path, FOLDERS), *Path("protocol").iterdir()]:
        if not (package / path).exists():
            (package / path).symlink_to(path.absolute())
    return package.parent


def fall_back(cause: BaseException) -> None:
    if WANTED == "1":
        raise cause
    notice = f"NOTICE: afterbell is installed as plain Python, which is slower. It did not compile: {cause}"
    print(notice, file=sys.stderr)
    with suppress(OSError), Path("/dev/tty").open("w") as terminal:  # pip hides a build's output
        print("\n" + notice, file=terminal)


def extensions() -> list[Extension]:
    if WANTED == "0" or "bdist_wheel" not in sys.argv:
        return []
    sources = [
        f"afterbell/{path}" for hot in HOT for path in sorted(Path().glob(hot)) if path.stem != "__init__"
    ]
    try:
        from mypyc.build import mypycify

        target = os.path.relpath("build/c", tree := make_tree())
        with chdir(tree):
            found = mypycify(
                sources, group_name=GROUP, multi_file=True, target_dir=target, opt_level="2", debug_level="0"
            )
    except (ImportError, OSError, SystemExit) as cause:
        fall_back(cause)
        return []
    for extension in found:  # their paths start from the tree
        for paths in (extension.sources, extension.depends, extension.include_dirs):
            paths[:] = [os.path.relpath(tree / path) for path in paths]
        extension.depends.append(PRELUDE)
        extension.include_dirs.append(str(Path("build/c", *GROUP.split(".")[:-1])))  # its headers
        extension.extra_compile_args = [*extension.extra_compile_args, "-include", PRELUDE]
    return found


def side_by_side(compile_files, sources: list[str], **options) -> list[str]:
    """One library holds every module, and setuptools would compile its files one after another."""
    with ThreadPoolExecutor(JOBS) as pool:
        return [built for (built,) in pool.map(lambda source: compile_files([source], **options), sources)]


class BuildIfAble(build_ext):
    def build_extensions(self) -> None:
        self.compiler.compile = partial(side_by_side, self.compiler.compile)
        super().build_extensions()

    def run(self) -> None:
        try:
            super().run()
        except (BaseError, CCompilerError) as cause:
            fall_back(cause)
            for built in Path(self.build_lib).rglob("*.so"):
                built.unlink()


if __name__ == "__main__":
    setup(
        package_dir={f"afterbell.{folder}": folder for folder in SHIPPED},
        packages=[
            f"afterbell.{name}"
            for name in find_namespace_packages(include=[f"{folder}*" for folder in SHIPPED])
            if "__pycache__" not in name
        ],
        package_data={"": ["py.typed", "*.scenario", "*.html", "*.css", "*.js", "*.xml"]},
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildIfAble},
    )
