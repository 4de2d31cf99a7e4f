# Sourced by the other scripts. On Linux it installs what is missing with the system's package manager, and says so.

missing=()

# want CHECK APT DNF PACMAN: notes a package, under each manager's name for it, unless the check passes.
want() {
    eval "$1" >/dev/null 2>&1 && return
    if command -v apt-get >/dev/null; then missing+=($2)
    elif command -v dnf >/dev/null; then missing+=($3)
    elif command -v pacman >/dev/null; then missing+=($4)
    else missing+=($2)
    fi
}

has_library() {
    PATH="$PATH:/sbin:/usr/sbin" ldconfig -p | grep -F "$1" >/dev/null
}

has_vulkan_driver() {
    [ -n "${VK_ICD_FILENAMES:-}${VK_DRIVER_FILES:-}" ] && return
    compgen -G '/usr/share/vulkan/icd.d/*.json' || compgen -G '/etc/vulkan/icd.d/*.json'
}

want_driver() {
    want "has_library libvulkan.so.1" libvulkan1 vulkan-loader vulkan-icd-loader
    want has_vulkan_driver mesa-vulkan-drivers mesa-vulkan-drivers vulkan-swrast
}

want_window() {
    want "has_library libxkbcommon-x11.so.0" libxkbcommon-x11-0 libxkbcommon-x11 libxkbcommon-x11
    want "has_library libXcursor.so.1" libxcursor1 libXcursor libxcursor
    want "has_library libXi.so.6" libxi6 libXi libxi
    want "has_library libX11-xcb.so.1" libx11-xcb1 libX11-xcb libx11
}

install_missing() {
    [ ${#missing[@]} -eq 0 ] && return
    local root=()
    [ "$(id -u)" -eq 0 ] || root=(sudo)
    echo "dendra: this machine lacks ${missing[*]}; installing with the system's package manager" >&2
    if command -v apt-get >/dev/null; then
        "${root[@]}" apt-get update -qq
        "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
    elif command -v dnf >/dev/null; then
        "${root[@]}" dnf install -y "${missing[@]}"
    elif command -v pacman >/dev/null; then
        "${root[@]}" pacman -S --needed --noconfirm "${missing[@]}"
    else
        echo "dendra: found no apt-get, dnf or pacman; install those packages yourself, then run this again"
        exit 1
    fi >&2
}

command -v cargo >/dev/null || { echo "dendra: cargo is missing; install Rust 1.95 or later with rustup" >&2; exit 1; }
