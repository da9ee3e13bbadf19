#!/usr/bin/env bash
# Runs the tests on kernels built with AddressSanitizer and UBSan. Arguments go to pytest.
# Needs GCC on Linux, and an active environment with the test extra.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# From a copy, so that no object file of an ordinary build is reused.
mkdir "$scratch/source"
tar -c --exclude='*.so' --exclude='*.egg-info' src setup.py pyproject.toml README.md LICENSE |
    tar -x -C "$scratch/source"
EQUIDAG_SANITIZE=1 python -m pip install -q --no-deps --target "$scratch/site" "$scratch/source"

# libstdc++ must be there from the start for ASan to see C++ exceptions. Python never frees all.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD PYTHONPATH="$scratch/site" PYTHONMALLOC=malloc
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1
python -c "import equidag; assert equidag.__file__.startswith('$scratch')"
python -m pytest --capture=sys "$@"
