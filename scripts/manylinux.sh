#!/usr/bin/env bash
# Builds a manylinux wheel from the sdist, and uses it in an empty environment with no compiler on
# the path. Arguments go to pytest; without any, the release tests run. The wheel is left in dist/.
# Needs GCC on Linux with glibc, and a `python` with pip.
# EQUIDAG_SCRATCH names a folder to keep: with ccache, a repeat compiles only what changed.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
kept=$(realpath -m "${EQUIDAG_SCRATCH:-$scratch}")/manylinux
mkdir -p "$kept"
if type ccache &>/dev/null; then
    export CC="ccache gcc" CXX="ccache g++" CCACHE_DIR=$kept/ccache CCACHE_NOHASHDIR=1
fi

python -m venv "$scratch/builder"
"$scratch/builder/bin/pip" install -q build auditwheel patchelf

# Three symbols alone would tie the wheel to a recent system. Each has an older equivalent, which
# a build on an old system would use too. auditwheel fails below if another one turns up.
machine=$(uname -m)
first_glibc=$([[ $machine == x86_64 ]] && echo 2.2.5 || echo 2.17)
cat >"$kept/old_symbols.h" <<END
#define __throw_bad_array_new_length __throw_bad_alloc
__asm__(".symver exp, exp@GLIBC_$first_glibc");
__asm__(".symver log, log@GLIBC_$first_glibc");
END

# From a copy, since an old egg-info would put files in the sdist that MANIFEST.in forgets.
mkdir "$scratch/source"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$scratch/source"
(
    cd "$scratch"
    export PATH="$scratch/builder/bin:$PATH" CPPFLAGS="-include $kept/old_symbols.h"
    python -m build --outdir built source &&
        auditwheel repair --strip --plat "manylinux_2_24_$machine" --wheel-dir repaired built/*.whl
) >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }

wheel=$(echo "$scratch"/repaired/*.whl)
python -m venv "$scratch/user"
"$scratch/user/bin/pip" install -q --only-binary :all: "$wheel"

# The path has the environment's own programs and no others, and src/ is out of reach.
as_user() { env -i -C "$scratch/source" PATH="$scratch/user/bin" "$@"; }
rm -r "$scratch/source/src"
test "$(as_user equidag count examples/paper.gr)" = 54
test "$(as_user equidag sample examples/paper.gr -n 3 --seed 1 | wc -l)" = 3
as_user python - <<'END'
import equidag as ed

mec = ed.EquivalenceClass(ed.read("examples/paper.gr"))
assert set(mec.sample(2000, seed=1)) == set(mec) and len(set(mec)) == 54
END

"$scratch/user/bin/pip" install -q --only-binary :all: pytest
(($#)) || set -- tests/test_{release,platforms}.py
as_user pytest "$@"
mkdir -p dist
cp "$wheel" dist
echo "dist/${wheel##*/} works."
