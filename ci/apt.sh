#!/bin/sh
# Installs those of the named Debian packages that are missing, where there is apt.
# A name that ends in ? is left out if this release does not offer it.
set -euf
command -v apt-get >/dev/null || exit 0
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo

# `apt-cache show` will not do: it succeeds for a package that others only mention.
is_offered() { LC_ALL=C apt-cache policy "$1" | grep -q 'Candidate: [0-9]'; }
is_installed() { dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q "ok installed"; }

missing=
optional=
for name in "$@"; do
  case $name in
    *\?) is_installed "${name%?}" || optional="$optional ${name%?}" ;;
    *) is_installed "$name" || missing="$missing $name" ;;
  esac
done
[ -z "$missing" ] || $sudo apt-get update -qq
for name in $optional; do
  if is_offered "$name"; then missing="$missing $name"; fi
done
[ -n "$missing" ] || exit 0

echo "Installing with apt:$missing"
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing >/dev/null
