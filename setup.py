"""Compiles the kernels. Everything else about the package is in pyproject.toml."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = Path("src")
HEADERS = SOURCES / "equidag" / "_structure"
CORES = min(os.cpu_count() or 1, 60)  # Windows refuses a larger pool of processes
SANITIZE = os.environ.get("EQUIDAG_SANITIZE") == "1"

# No -march flag: a wheel must run on every processor of its architecture.
# Python's own -fwrapv would slow loops over int, and hide overflow from the sanitizer.
# On ARM, compilers fuse a * b + c unless told not to, which rounds differently from x86-64.
COMMON_FLAGS = ["-std=c++17", "-fno-wrapv", "-ffp-contract=off"]
if sysconfig.get_platform().startswith("win"):  # MSVC; a Python of MinGW says "mingw"
    # /fp:precise fuses nothing since Visual Studio 2022. Without /utf-8, sources are read in the
    # local code page.
    compile_flags, link_flags = ["/O2", "/std:c++17", "/fp:precise", "/utf-8", "/bigobj"], []
elif SANITIZE:
    link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    compile_flags = ["-O1", "-g", *COMMON_FLAGS, "-D_GLIBCXX_ASSERTIONS", *link_flags]
else:
    compile_flags, link_flags = ["-O3", "-g0", *COMMON_FLAGS], []
    compile_flags += ["-fno-plt"] * (sys.platform == "linux")

extensions = [
    Extension(
        ".".join(source.relative_to(SOURCES).with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=[HEADERS.as_posix()],
        depends=["setup.py", *(header.as_posix() for header in HEADERS.glob("*.h"))],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    # The largest first, so that no core waits long for the last.
    for source in sorted(SOURCES.rglob("*.pyx"), key=lambda path: (-path.stat().st_size, path))
]
# Cython's code for array views, generated and compiled once and not into every kernel.
# It is the largest of all, so it goes first.
support = Extension("equidag._structure._support", ["_support.c"])
support.extra_compile_args = [flag for flag in compile_flags if flag == "-g0"]


def translated() -> list[Extension]:
    return cythonize(
        [support, *extensions],
        build_dir="build/cython",
        include_path=["src"],
        nthreads=CORES,
        shared_utility_qualified_name=support.name,
        compiler_directives={
            "language_level": 3,
            "boundscheck": SANITIZE,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
        },
    )


if __name__ == "__main__":  # Cython's worker processes may import this file
    # These commands only list files, and need nothing translated.
    lists_files = not {"egg_info", "sdist"}.isdisjoint(sys.argv[1:])
    setup(
        ext_modules=extensions if lists_files else translated(),
        options={"build_ext": {"parallel": CORES}},
    )
