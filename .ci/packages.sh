# shellcheck shell=bash
# What each task needs, and how it is installed. Sourced by ./run and .ci/run.
#
# A line is a Debian package, then a command that succeeds if its contents are here. So whatever a
# cluster provides through modules counts as installed.

python=${FMRSV_PYTHON:-/usr/bin/python3} # Debian's Python packages belong to this one

has_command() { PATH=$PATH:/usr/sbin:/sbin command -v "$1"; }
has_library() { pkg-config --exists "$1"; }
has_module() { "$python" -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))"; }
has_r_package() { Rscript -e "quit(status = system.file(package = '$1') == '')"; }
has_hdf5() { has_library hdf5 || has_command h5cc || has_command h5pcc; }
has_header() { # HEADER [COMPILER]
    # shellcheck disable=SC2086 # the flags are several words
    echo "#include <$1>" | ${2:-$CC} ${CPPFLAGS:-} ${CFLAGS:-} -E -x c /dev/stdin
}
has_lapacke() { CPPFLAGS="${CPPFLAGS:-} $(pkg-config --cflags openblas)" has_header lapacke.h; }

is_supported_compiler() {
    "$1" -E -x c - <<END
#if __clang_major__ < 22 && __GNUC__ < 16
#error
#endif
END
}

# Unless the user has set CC: the first supported compiler on the PATH, or else Debian's clang-22.
if [[ -z ${CC:-} ]]; then
    for CC in cc gcc clang clang-22; do
        ! is_supported_compiler "$CC" &>/dev/null || break
    done
    export CC
fi

packages_to_build() {
    cat <<END
clang-22 has_command $CC
libc6-dev has_header stdio.h
meson has_command meson
ninja-build has_command ninja
pkg-config has_command pkg-config
libopenblas-dev has_library openblas
liblapacke-dev has_lapacke
libgsl-dev has_library gsl
libhdf5-dev has_hdf5
libinih-dev has_library inih
libcsv-dev has_header csv.h
librandom123-dev has_header Random123/philox.h
libarchive-dev has_library libarchive
libglib2.0-dev has_library glib-2.0
libicu-dev has_library icu-i18n
zlib1g-dev has_library zlib
END
}

# Without one of these, the files that need it are refused by name.
packages_for_formats() {
    cat <<END
libmatio-dev has_library matio
libzip-dev has_library libzip
libexpat1-dev has_library expat
END
}

packages_for_mpi() {
    cat <<END
openmpi-bin has_command mpirun
libopenmpi-dev has_header_of_mpi
END
}
# The wrapper's default compiler may be absent, as conda-forge's is.
has_header_of_mpi() { OMPI_CC=$CC MPICH_CC=$CC has_header mpi.h mpicc; }

packages_to_test() {
    cat <<END
zstd has_command zstd
libcmocka-dev has_library cmocka
python3-pytest has_module pytest
python3-pytest-xdist has_module xdist
python3-hypothesis has_module hypothesis
python3-scipy has_module scipy
python3-pandas has_module pandas
python3-xarray has_module xarray
python3-netcdf4 has_module netCDF4
python3-h5py has_module h5py
python3-h5netcdf has_module h5netcdf
python3-selenium has_module selenium
python3-openpyxl has_module openpyxl
python3-xlsxwriter has_module xlsxwriter
python3-sklearn has_module sklearn
python3-mesonpy has_module mesonpy
python3-pip has_module pip
python3-venv has_module ensurepip
END
}

# The tests that use one of these are skipped without it.
packages_to_test_with() {
    cat <<END
git has_command git
xz-utils has_command xz
g++ has_command g++
clang-22 has_command clang-22
libclang-rt-22-dev test -e /usr/lib/llvm-22/lib/clang/22/include/sanitizer
groff-base has_command groff
r-cran-xts has_r_package xts
netcdf-bin has_command ncdump
chromium has_command chromium
chromium-driver has_command chromedriver
slurm-wlm has_command slurmctld
munge has_command munged
mpich has_command mpirun.mpich
libmpich-dev has_library mpich
strace has_command strace
iproute2 has_command ip
tzdata test -e /usr/share/zoneinfo/America/New_York
END
}

packages_for_long_tests() {
    cat <<END
r-cran-ncdf4 has_r_package ncdf4
texlive-latex-recommended kpsewhich booktabs.sty
END
}

packages_to_lint() {
    cat <<END
git has_command git
jq has_command jq
clang-22 has_command clang-22
clang-format-22 has_command clang-format-22
clang-tidy-22 has_command clang-tidy-22
shellcheck has_command shellcheck
flake8 has_command flake8
mypy has_command mypy
END
}

packages_for_arm() {
    cat <<END
jq has_command jq
clang-22 has_command clang-22
libc6-dev-arm64-cross test -e /usr/aarch64-linux-gnu/include/stdio.h
END
}

missing_packages() {
    local list package probe
    for list; do
        "$list" | while read -r package probe; do
            $probe </dev/null &>/dev/null || echo "$package"
        done
    done | sort -u
}

# sudo is tried only by those who may use it: on a shared machine a refusal is reported.
apt_install() {
    local become=()
    [[ -z ${FMRSV_NO_APT:-} ]] && has_command apt-get >/dev/null || return 1
    if ((EUID != 0)); then
        has_command sudo >/dev/null && id -Gn | grep -qwE 'sudo|admin|wheel' || return 1
        become=(sudo)
        [[ -t 0 ]] || become+=(--non-interactive)
    fi
    echo "Installing $*" >&2
    local apt=("${become[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update >&2 || true # one unreachable source need not stop the rest
    "${apt[@]}" install -y --no-install-recommends "$@" </dev/null >/dev/null
}

# Installs what is missing from the named lists, or says what is missing and fails.
need() {
    local missing
    mapfile -t missing < <(missing_packages "$@")
    if ((${#missing[@]} == 0)) || apt_install "${missing[@]}"; then
        return 0
    fi
    cat >&2 <<END
Some packages are missing and could not be installed. On Debian or Ubuntu, as root:
    apt-get install ${missing[*]}
On a cluster, load the modules that hold them (see 'module avail'). The build needs GCC 16 or
Clang 22, Meson, Ninja, Open MPI, OpenBLAS, GSL and HDF5; docs/install.md covers one without root.
END
    return 1
}
