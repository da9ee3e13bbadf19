#!/usr/bin/env bash
# Cross-builds for aarch64 Linux and runs tests under qemu-user. Arguments go to pytest; without
# any, the release tests run, with their seeded digests, and core tests that reach every kernel.
# Needs Debian, and a `python` with pip of the same minor version as Debian's own.
# EQUIDAG_SCRATCH names a folder to keep: a repeat then compiles only the kernels that changed.
set -euo pipefail
cd "$(dirname "$0")/.."
if [[ -n ${EQUIDAG_SCRATCH:-} ]]; then
    scratch=$(realpath -m "$EQUIDAG_SCRATCH")/aarch64
else
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
fi
root=$scratch/root
version=$(python -c 'import sysconfig; print(sysconfig.get_python_version())')

# These three run on the host, and are all that is installed there.
if ! type qemu-aarch64 aarch64-linux-gnu-g++ rsync &>/dev/null; then
    as_root=$( ((EUID == 0)) || echo sudo)
    $as_root apt-get -qq update
    $as_root apt-get -qq install --no-install-recommends qemu-user g++-aarch64-linux-gnu rsync
fi

# With lists and a status file of its own, apt leaves the host's packages alone.
arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o Dir::State="$scratch/apt" -o Dir::State::status="$scratch/apt/status" \
        -o Dir::Cache="$scratch/apt" -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)" "$@"
}

if [[ ! -e $scratch/unpacked ]]; then
    mkdir -p "$scratch"/apt/{lists,archives}/partial "$root"
    touch "$scratch/apt/status"
    arm_apt update
    arm_apt install --download-only --no-install-recommends \
        "python$version" "libpython$version-dev" libstdc++6
    for package in "$scratch"/apt/archives/*.deb; do dpkg-deb -x "$package" "$root"; done
    [[ -e $root/lib ]] || ln -s usr/lib "$root/lib"
    python -m pip install -q --upgrade --target "$scratch/site" --only-binary :all: \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        numpy gmpy2 pytest networkx scipy
    python -m venv "$scratch/builder"
    "$scratch/builder/bin/pip" install -q 'setuptools>=77' 'Cython>=3.1,<4'
    touch "$scratch/unpacked"
fi

# By content, so that only the files that changed get a new date.
rsync -r --checksum --delete --exclude='*.so' --exclude=__pycache__ --exclude='*.egg-info' \
    src setup.py pyproject.toml README.md LICENSE "$scratch/source"
(
    cd "$scratch/source"
    export CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++
    export LDSHARED="$CC -shared" LDCXXSHARED="$CXX -shared"
    export CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include"
    export SETUPTOOLS_EXT_SUFFIX=.cpython-${version/./}-aarch64-linux-gnu.so
    "$scratch/builder/bin/python" setup.py build_ext --inplace
) >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }

# -0 makes this script sys.executable, so that tests can start Python without binfmt_misc.
cat >"$scratch/python" <<END
#!/bin/sh
export PYTHONHOME="$root/usr" PYTHONPATH="$scratch/source/src:$scratch/site" PYTHONNOUSERSITE=1
exec qemu-aarch64 -cpu neoverse-n1 -L "$root" -0 "\$0" "$root/usr/bin/python$version" "\$@"
END
chmod +x "$scratch/python"

"$scratch/python" -c "import equidag, platform
assert platform.machine() == 'aarch64' and equidag.__file__.startswith('$scratch')"
# Emulation is slow, so these are the quick ones.
(($#)) || set -- tests/test_{release,platforms}.py \
    tests/io/files/test_properties.py::test_gr_round_trip \
    tests/orientation/test_orientation.py::test_{the_pitfalls,interventional_classes} \
    tests/orientation/test_orientation.py::test_orders_of_a_grid_are_standard_young_tableaux \
    tests/repair/test_repair.py::test_the_bound_holds_whatever_dag_guides_it \
    tests/cliques/test_shortcuts.py::test_every_form_of_any_graph_counts_like_brute_force \
    tests/cliques/test_shortcuts.py::test_a_long_list_is_read_whatever_its_last_labels \
    tests/cliques/test_shortcuts.py::test_arcs_and_matrices_of_members_follow_their_orders \
    tests/members/test_numbering.py::test_indices_and_slices_behave_like_a_lists \
    tests/members/test_sampling.py::test_the_exact_path_gives_the_same_members_as_the_floats \
    tests/members/test_sampling.py::test_float_shares_are_within_the_error_that_the_sampler_allows \
    tests/shares/test_questions.py::test_floats_are_accurate_on_a_long_graph \
    tests/shares/test_descendants.py::test_the_shares_are_those_of_the_members \
    tests/weights/test_weights.py::test_beliefs_equal_brute_force \
    tests/distances/test_ranges.py::test_distances_equal_their_definitions
"$scratch/python" -m pytest -p no:cacheprovider "$@"
