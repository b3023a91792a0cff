#!/usr/bin/env bash
# Installs an ngspice that can load Verilog-A (OSDI), unless one is there already.
# Usage: install-ngspice.sh PYTHON, where PYTHON has mosforge installed.
# Debian 13 and Ubuntu 24.04 or newer have one of their own, and Debian 12 has one in its backports.
# The test is to load a real module, since a version number does not tell.
# It never fails: `mosforge validate` reports what could not run.
set -u
python=$1

has_osdi() {
    "$python" -c 'from mosforge.simulate.simulators.ngspice.driver import find_ngspice as f; exit(not f().has_osdi)' \
        2>/dev/null
}

give_up() {
    echo "$1 Verilog-A will run in VACASK; 'mosforge doctor' says how to get ngspice." >&2
    exit 0
}

has_osdi && exit 0
[ -z "${MOSFORGE_NO_INSTALL:-}" ] || give_up "MOSFORGE_NO_INSTALL is set, so nothing is installed."
[ -z "${NGSPICE_LIBRARY_PATH:-}" ] || give_up "NGSPICE_LIBRARY_PATH names no ngspice with OSDI."
command -v apt-get >/dev/null || give_up "No ngspice with OSDI was found, and there is no apt-get."

as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || give_up "Installing ngspice needs root, and there is no sudo."
    as_root=(sudo "${as_root[@]}")
fi

echo "No ngspice with OSDI was found. Installing ngspice and libngspice0 with apt-get."
"${as_root[@]}" apt-get update -qq

release=()
# shellcheck disable=SC1091
if [ "$(. /etc/os-release && echo "${VERSION_CODENAME:-}")" = bookworm ]; then
    # Debian 12's own ngspice 39 has no OSDI. Backports come from the mirror already in use.
    if ! apt-cache policy | grep -q 'n=bookworm-backports'; then
        # shellcheck disable=SC2016
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' |
            head -n 1)
        list=/etc/apt/sources.list.d/bookworm-backports.list
        if [ -n "$mirror" ]; then
            # When backports end, they move from the mirrors to Debian's archive.
            probe=$(mktemp -d)
            if ! /usr/lib/apt/apt-helper download-file "${mirror%/}/dists/bookworm-backports/Release" \
                "$probe/Release" >/dev/null 2>&1; then
                mirror="[check-valid-until=no] http://archive.debian.org/debian"
            fi
            rm -rf "$probe"
            echo "Adding bookworm-backports in $list."
            echo "deb $mirror bookworm-backports main" | "${as_root[@]}" tee "$list" >/dev/null
            "${as_root[@]}" apt-get update -qq
        fi
    fi
    release=(-t bookworm-backports)
fi

install() {
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" ngspice libngspice0 >/dev/null
}
# An ngspice with no OSDI still runs the subcircuits.
install "${release[@]}" || install
has_osdi || give_up "apt-get offers no ngspice with OSDI; Debian 12 and Ubuntu 24.04 are the oldest that do."
echo "Installed an ngspice with OSDI."
