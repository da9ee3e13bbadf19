#!/usr/bin/env bash
# Compiles the kernels for Apple silicon, against the macOS headers that come with Zig. It runs
# nothing. Only there is int64_t another type than Py_ssize_t, so no other build shows a mix-up.
# Needs micromamba, and a `python` with pip.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
version=$(python -c 'import sysconfig; print(sysconfig.get_python_version())')

python -m venv "$scratch/builder"
"$scratch/builder/bin/pip" install -q 'setuptools>=77' 'Cython>=3.1,<4' ziglang
micromamba create -qy -p "$scratch/python" --platform osx-arm64 -c conda-forge --no-deps \
    "python=$version" >/dev/null

mkdir "$scratch/source"
tar -c --exclude='*.so' --exclude='*.egg-info' src setup.py | tar -x -C "$scratch/source"
cd "$scratch/source"
export PATH="$scratch/builder/bin:$PATH" ZIG_GLOBAL_CACHE_DIR="$scratch/cache"
python -c 'import setup; setup.translated()' >/dev/null

# MSVC has no arrays of variable length, nor GNU's other extensions, so those are errors too.
find build/cython -name '*.cpp' -print0 | xargs -0 -P "$(nproc)" -I {} \
    python -m ziglang c++ -target aarch64-macos.11.0 -std=c++17 -O0 -g0 -fno-sanitize=all \
    -Werror=vla -Werror=gnu -Wno-unused-result -Wno-nullability-completeness \
    -Isrc/equidag/_structure -I"$scratch/python/include/python$version" -c {} -o {}.o
kernels=$(find src -name '*.pyx' | wc -l)
test "$(find build/cython -name '*.cpp.o' | wc -l)" = "$kernels"
echo "All $kernels kernels compile for macOS."
