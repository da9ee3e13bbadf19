#!/usr/bin/env bash
# Builds and tests on the Python of Debian's unstable suite, in a scratch root with its own compiler.
# Arguments go to pytest; without any, the core and release tests run.
# Needs Debian, root for chroot, and a `python` with pip. Only debootstrap is installed on the host.
set -euo pipefail
cd "$(dirname "$0")/.."
version=${PYTHON_VERSION:-3.14}
root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

type debootstrap &>/dev/null || { apt-get -qq update && apt-get -qq install debootstrap; }
debootstrap --variant=minbase --include="python$version,libpython$version-dev,g++" \
    unstable "$root" >"$root.log" 2>&1 || { cat "$root.log"; exit 1; }
rm "$root.log"

# The host fetches the wheels, so the new root needs no network.
python -m pip install -q --target "$root/site" --python-version "$version" --only-binary :all: \
    --platform "manylinux_2_28_$(uname -m)" --platform "manylinux2014_$(uname -m)" \
    setuptools Cython numpy gmpy2 pytest pytest-xdist networkx scipy pandas psutil cliquepicking
mkdir "$root/source"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$root/source"

inside() {
    unshare --mount-proc="$root/proc" --fork --pid chroot "$root" \
        env -i -C /source PATH=/usr/bin LANG=C.UTF-8 PYTHONPATH=/source/src:/site "python$version" "$@"
}
inside -VV
inside setup.py build_ext --inplace >"$root/build.log" 2>&1 || { cat "$root/build.log"; exit 1; }
(($#)) || set -- -n "$(nproc)" @scripts/core_tests.txt
inside -m pytest "$@"
