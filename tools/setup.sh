# shellcheck shell=bash
# What tools/demo, tools/test, .ci/run and the Dockerfile share: the package lists, their
# installation and the build.

build_packages=(gcc libc6-dev make cmake pkg-config zlib1g-dev liblzma-dev libgsl-dev
    libjansson-dev libcsv-dev libzstd-dev libbz2-dev libarchive-dev libelf-dev libdw-dev
    libiberty-dev)
# Without Zydis 4 x86 code is not decoded. Some distributions have only version 3, or none.
optional_packages=(libzydis-dev)
# Without these the bundled programs are not built.
program_packages=(gcc-riscv64-linux-gnu libc6-dev-riscv64-cross)

# Only the first is a must: a test that lacks another skips.
# shellcheck disable=SC2034 # for those who source this
test_packages=(check qemu-user xz-utils dpkg-dev file locales)

missing_packages() {
    local package
    for package; do
        # shellcheck disable=SC2016 # the field is dpkg's
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            echo "$package"
    done
}

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@")
    [ "$(id -u)" = 0 ] || command=(sudo "${command[@]}")
    "${command[@]}" </dev/null
}

may_install() {
    [ "$(id -u)" = 0 ] || { command -v sudo >/dev/null && sudo true; }
}

# Fails, naming the packages, if some are still missing afterwards.
install_packages() {
    local missing
    mapfile -t missing < <(missing_packages "$@")
    [ ${#missing[@]} != 0 ] || return 0
    if may_install; then
        echo "Installing with apt-get: ${missing[*]}"
        apt_get update || echo "Some package lists could not be updated; trying those at hand."
        apt_get install -y --no-install-recommends "${missing[@]}" && return
    fi
    echo "These packages are missing: ${missing[*]}"
    echo "As root, run: apt-get update && apt-get install ${missing[*]}"
    return 1
} >&2

# Prints those of the packages that are installed, or that apt-get knows of.
available_packages() {
    local package
    for package; do
        [ -n "$(missing_packages "$package")" ] &&
            ! LC_ALL=C apt-cache policy "$package" | grep -q 'Candidate: [^(]' || echo "$package"
    done
}

# set_up PACKAGE...: installs what the build needs and the extras named. Only the first is a must.
set_up() {
    local wanted=("${build_packages[@]}" "${program_packages[@]}" "$@")
    if [ "${VARISIM_INSTALL:-}" = no ] || ! command -v apt-get >/dev/null; then
        echo "Installing nothing. Debian's names for what is needed: ${wanted[*]} ${optional_packages[*]}"
        return
    fi
    if ! install_packages "${wanted[@]}"; then
        [ -z "$(missing_packages "${build_packages[@]}")" ] || exit 2
        echo "Going on without them."
    fi
    mapfile -t wanted < <(available_packages "${optional_packages[@]}")
    install_packages "${wanted[@]}" || echo "Going on without them."
} >&2

# build FOLDER TARGET [CMAKE OPTION...]: shows the output only of a step that fails.
build() {
    local folder=$1 target=$2
    shift 2
    echo "Building in $folder/ (the output goes to $folder/build.log)"
    mkdir -p "$folder"
    {
        cmake -B "$folder" "$@" && cmake --build "$folder" --target "$target" -j "$(nproc)"
    } >"$folder/build.log" 2>&1 || {
        tail -n 60 "$folder/build.log"
        return 1
    }
} >&2

# run_tests FOLDER [CTEST OPTION...]
run_tests() {
    (cd "$1" && ctest --output-on-failure --no-tests=error -j "$(nproc)" "${@:2}")
}
