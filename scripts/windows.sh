#!/usr/bin/env bash
# Cross-builds a wheel for Windows with MinGW, installs it under Wine, and runs tests there.
# Arguments go to pytest; without any, the core tests run, those of the command line and of files,
# and the examples of the README and of docs/cli.md, which go through cmd.
# Needs Debian, micromamba, and a `python` with pip. PYTEST_ADDOPTS="-n 2" uses two cores.
# EQUIDAG_SCRATCH names a folder to keep: a repeat then compiles only the kernels that changed.
set -euo pipefail
cd "$(dirname "$0")/.."
if [[ -n ${EQUIDAG_SCRATCH:-} ]]; then
    scratch=$(realpath -m "$EQUIDAG_SCRATCH")/windows
    trap 'wineserver -k || true' EXIT
else
    scratch=$(mktemp -d)
    trap 'wineserver -k || true; rm -rf "$scratch"' EXIT
fi
# NumPy needs functions that Wine's own C runtime lacks. Without mscoree and mshtml, Wine does not
# ask for Mono and Gecko. The locale is that of the host's file names; Windows keeps code page 1252.
export WINEPREFIX=$scratch/wine WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml='
root=$scratch/python
version=$(python -c 'import sysconfig; print(sysconfig.get_python_version())')

# These are all that is installed on the host.
if ! type wine x86_64-w64-mingw32-g++-posix rsync &>/dev/null; then
    as_root=$( ((EUID == 0)) || echo sudo)
    $as_root apt-get -qq update
    $as_root apt-get -qq install --no-install-recommends wine wine64 g++-mingw-w64-x86-64-posix rsync
fi

if [[ ! -e $scratch/unpacked ]]; then
    rm -rf "$root"
    micromamba create -qy -r "$scratch/mamba" -p "$root" \
        --platform win-64 --override-channels -c conda-forge "python=$version"
    # micromamba puts pip where Linux has it, and Wine cannot tell that lib from Lib.
    rm -rf "${root:?}/lib"
    # pip goes by the host in choosing dependencies, so the last two, for Windows only, are named.
    python -m pip install -q --target "$root/Lib/site-packages" --only-binary :all: \
        --platform win_amd64 --no-compile pip numpy gmpy2 pytest pytest-xdist networkx scipy pandas \
        psutil openpyxl python-calamine fast-sugiyama vl-convert-python joblib matplotlib \
        ortools cliquepicking==0.3.2 gadjid colorama tzdata
    # Libraries in Rust need this one function, which Wine 8 has only under an older name.
    x86_64-w64-mingw32-gcc-posix -shared -xc -o "$root/bcryptprimitives.dll" - <<END
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T size) { return RtlGenRandom(to, size); }
END
    python -m venv "$scratch/builder"
    "$scratch/builder/bin/pip" install -q 'setuptools>=77' 'Cython>=3.1,<4'
    touch "$scratch/unpacked"
fi

# By content, so that only the files that changed get a new date.
rsync -r --checksum --delete --exclude='*.so' --exclude=__pycache__ --exclude='*.egg-info' \
    src setup.py pyproject.toml README.md LICENSE "$scratch/source"
(
    cd "$scratch/source"
    export CC=x86_64-w64-mingw32-gcc-posix CXX=x86_64-w64-mingw32-g++-posix
    # Statically, since Windows has none of MinGW's libraries.
    export LDSHARED="$CC -shared -static" LDCXXSHARED="$CXX -shared -static"
    export CPPFLAGS="-I$root/include -DMS_WIN64"
    export SETUPTOOLS_EXT_SUFFIX=.cp${version/./}-win_amd64.pyd
    rm -rf dist
    [[ ! -d build ]] || find build -name '*.py' -delete # or the wheel keeps modules that are gone
    "$scratch/builder/bin/python" setup.py build_ext -L "$root/libs" -l "python${version/./}" \
        bdist_wheel --plat-name win_amd64
) >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }

# Nothing of the host's Python may reach this one, nor the other way round.
unset "${!PYTHON@}"
PYTHONPYCACHEPREFIX=$(winepath -w "$scratch/pycache" 2>/dev/null)
WINEPATH="$(winepath -w "$root");$(winepath -w "$root/Library/bin");$(winepath -w "$root/Scripts")"
export PYTHONPYCACHEPREFIX WINEPATH
[[ -z ${EQUIDAG_DATA:-} ]] || EQUIDAG_DATA=$(winepath -w "$EQUIDAG_DATA")

# Under Wine, Python cannot start if a stream is a file of the host's, so all three are pipes.
# With random addresses, the heap may take one that Wine needs, and a process then fails to start.
on_windows() { : | setarch -R wine "$@" 2>&1 | cat; }

# Wine 8 poses as Windows 7, whose pipes Python handles in a way that makes joblib hang there.
on_windows winecfg -v win10
on_windows python -m pip install -q --no-index --no-deps --force-reinstall --no-compile \
    "$(winepath -w "$scratch"/source/dist/*.whl)"
count=$(on_windows cmd /c 'equidag count examples\paper.gr')
[[ $count == 54 ]] || { echo "examples/paper.gr has 54 DAGs, and not: $count"; exit 1; }

# shellcheck disable=SC2046 # a word for each line
(($#)) || set -- $(grep -v -e ^tests/cli -e ^tests/io scripts/core_tests.txt) tests/{cli,io} \
    'tests/test_docs.py::test_the_examples_and_links_of_a_page['{README,cli}'.md]'
on_windows python -m pytest -p no:cacheprovider "$@"
