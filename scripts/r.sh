#!/usr/bin/env bash
# Checks the R package in r/ with its tests, and runs the examples of docs/r.md.
# Needs a `python` that imports this checkout's equidag, and micromamba, which gets R from
# conda-forge; or else an R on the path, with the packages that r/DESCRIPTION names.
# Arguments go to R CMD check. EQUIDAG_SCRATCH names a folder to keep: a repeat installs nothing.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
kept=$(realpath -m "${EQUIDAG_SCRATCH:-$scratch}")/r
mkdir -p "$kept"
RETICULATE_PYTHON=$(python -c 'import equidag, sys; print(sys.executable)')
export RETICULATE_PYTHON LC_ALL=C.UTF-8

if type micromamba &>/dev/null; then
    [[ -e $kept/env/complete ]] || micromamba create -q -y -p "$kept/env" -c conda-forge \
        r-{base,reticulate,gmp,testthat,bit64,bnlearn,dagitty,data.table,tibble}
    touch "$kept/env/complete"
    export PATH="$kept/env/bin:$PATH"
fi
R --version | sed -n 1p

# pcalg keeps its results in Bioconductor's graph, which conda-forge lacks. Debian's is only
# unpacked. Without it, one test is skipped.
if [[ ! -d $kept/debian ]] && (cd "$scratch" && apt-get download r-bioc-{graph,biocgenerics}) &>/dev/null; then
    for archive in "$scratch"/*.deb; do dpkg -x "$archive" "$kept/debian"; done
fi
export R_LIBS=$scratch/equidag.Rcheck${R_LIBS:+:$R_LIBS}:$kept/debian/usr/lib/R/site-library

(
    cd "$scratch"
    R CMD build "$root/r" >build.log 2>&1 || { cat build.log; exit 1; }
    # With an empty repository, the check asks no server for circles among the dependencies.
    mkdir -p src/contrib && touch src/contrib/PACKAGES
    echo "options(repos = c(CRAN = 'file://$scratch'))" >profile.R
    export R_PROFILE_USER=$scratch/profile.R _R_CHECK_FORCE_SUGGESTS_=false
    R CMD check --no-manual "$@" equidag_*.tar.gz || { cat equidag.Rcheck/tests/*.fail; exit 1; }
    sed -n '/^> test_check/,/^> *$/p' equidag.Rcheck/tests/testthat.Rout
    # A warning does not change its exit status.
    if grep '^Status:.*WARNING' equidag.Rcheck/00check.log; then exit 1; fi
)

# The examples must do without pandas, so this one stands in its way.
mkdir "$scratch/bare"
echo 'raise ModuleNotFoundError(name="pandas")' >"$scratch/bare/pandas.py"
PYTHONPATH=$scratch/bare${PYTHONPATH:+:$PYTHONPATH} Rscript r/tools/manual.R docs/r.md
