#!/usr/bin/env bash
# Builds with clang and libc++, as every Mac does, with libc++'s assertions on, and runs tests.
# Arguments go to pytest; without any, the core tests run. EQUIDAG_SANITIZE=1 adds clang's
# AddressSanitizer and UBSan. Needs Debian 12, and an active environment with the test extra.
# EQUIDAG_SCRATCH names a folder to keep: with ccache, a repeat compiles only what changed.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
version=16 megabytes=8000 seconds=3600

packages=(clang-$version libc++{,abi}-$version-dev libclang-rt-$version-dev)
if ! dpkg -s "${packages[@]}" &>/dev/null; then
    as_root=$( ((EUID == 0)) || echo sudo)
    $as_root apt-get -qq update
    $as_root apt-get -qq install --no-install-recommends "${packages[@]}"
fi

# A kernel that goes wrong may ask for any amount of memory, and dump all of it.
ulimit -c 0
cache=
if [[ -n ${EQUIDAG_SCRATCH:-} ]] && type ccache &>/dev/null; then
    cache=ccache
    CCACHE_DIR=$(realpath -m "$EQUIDAG_SCRATCH")/clang
    export CCACHE_DIR CCACHE_NOHASHDIR=1
fi

# From a copy, so that no object file of an ordinary build is reused.
mkdir "$scratch/source"
tar -c --exclude='*.so' --exclude='*.egg-info' src setup.py pyproject.toml README.md LICENSE |
    tar -x -C "$scratch/source"
# Cython calls a subclass's method through the base's type of pointer, to which UBSan would object.
printf '[function]\nsrc:*\n' >"$scratch/source/unchecked.txt"
CC="$cache clang-$version" \
    CXX="$cache clang++-$version -stdlib=libc++ -fsanitize-ignorelist=unchecked.txt" \
    CPPFLAGS=-D_LIBCPP_ENABLE_ASSERTIONS=1 timeout $seconds \
    python -m pip install -q --no-deps --target "$scratch/site" "$scratch/source"
kernel=$(echo "$scratch"/site/equidag/_cliques/tree.*.so)
grep -q __libcpp_verbose_abort "$kernel" || { echo "libc++'s assertions are not on."; exit 1; }

export PYTHONPATH="$scratch/site"
if [[ ${EQUIDAG_SANITIZE:-} == 1 ]]; then
    # ASan reserves terabytes of addresses, so it keeps the cap itself. Python never frees all.
    export ASAN_OPTIONS=hard_rss_limit_mb=$megabytes:detect_leaks=0:allocator_may_return_null=1
    export UBSAN_OPTIONS=print_stacktrace=1 PYTHONMALLOC=malloc
    # libstdc++ must be there from the start for ASan to see other libraries' exceptions.
    LD_PRELOAD=$(clang-$version -print-file-name="libclang_rt.asan-$(uname -m).so")
    export LD_PRELOAD="$LD_PRELOAD libstdc++.so.6"
else
    ulimit -v $((megabytes * 1024))
fi

# With equidag loaded first, a library of GCC's runtime must still catch its own exceptions.
python - <<END
import contextlib, io, equidag, scipy.io

assert equidag.__file__.startswith("$scratch")
with contextlib.suppress(ValueError):
    scipy.io.mmread(io.BytesIO(b"no matrix"))
END
(($#)) || set -- @scripts/core_tests.txt
timeout $seconds python -m pytest -p no:cacheprovider --capture=sys "$@"
