# Sourced by the other scripts.

# install WHY PACKAGE...: on Debian and its relatives, installs those that are missing, and says so.
install() {
    local why=$1 missing=() as_root=()
    shift
    if ! command -v apt-get >/dev/null; then
        echo "This needs $why; Debian's names for them are: $*"
        return
    fi
    for package in "$@"; do
        dpkg-query -Wf '${Status}' "$package" 2>/dev/null | grep -q ' installed$' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing $why: ${missing[*]}"
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
