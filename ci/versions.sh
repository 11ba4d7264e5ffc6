#!/bin/sh
# Runs the suite against the R of Debian 12 and of Debian 13, each in a chroot with an rpy2 that
# suits it, and then with the oldest NumPy, SciPy and pandas that we declare. The chroots need root.
# "ci/versions.sh record" rewrites the shipped recordings from Debian 13, the reference;
# "ci/versions.sh oldest" does only the last part.
set -eu
cd "$(dirname "$0")/.."
cache=${CHROOTS:-/var/tmp/pyanova-chroots}
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo

prepare() {  # release, rpy2 requirement; sets $root and $inside
  root=$cache/$1
  inside="$sudo chroot $root env PATH=/usr/sbin:/usr/bin:/sbin:/bin OPENBLAS_NUM_THREADS=1"
  [ ! -e "$root/opt/rpy2/ready" ] || return 0
  echo "Building Debian $1 in $root"
  if [ ! -e "$root/opt/apt.sh" ]; then
    ci/apt.sh debootstrap debian-archive-keyring
    $sudo mkdir -p "$root"
    $sudo env PATH="$PATH:/usr/sbin:/sbin" \
      debootstrap --variant=minbase "$1" "$root" ${MIRROR:-} >/dev/null
  fi
  $sudo cp ci/apt.sh ci/install-r.sh "$root/opt/"
  $inside /opt/install-r.sh
  $inside /opt/apt.sh python3-venv python3-dev ca-certificates
  # The chroot trusts what the host trusts, which matters behind a proxy.
  $sudo cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
  $inside python3 -m venv /opt/rpy2
  $inside /opt/rpy2/bin/pip install --quiet "$2"
  $inside touch /opt/rpy2/ready
}
debian_12() { prepare bookworm "rpy2==3.5.17"; }
debian_13() { prepare trixie "rpy2>=3.6"; }
crosscheck() { CROSSCHECK_PYTHON="$inside /opt/rpy2/bin/python" .venv/bin/crosscheck "$@"; }

ci/setup.sh core
case ${1:-all} in
  record) debian_13; crosscheck record; exit ;;
  all)
    debian_12; crosscheck run --oracle live
    debian_13; crosscheck run --oracle live ;;
esac

# The oldest libraries have no wheels for a Python later than Debian 12's.
debian_12
wheels=$(mktemp -d)
trap 'rm -rf "$wheels"' EXIT
.venv/bin/python -m pip wheel --quiet --no-deps --wheel-dir "$wheels" .
$inside rm -rf /opt/oldest
$inside python3 -m venv /opt/oldest
$sudo cp ci/oldest.txt "$wheels"/*.whl "$root/opt/oldest/"
$inside sh -c 'cd /opt/oldest && bin/pip install --quiet -c oldest.txt ./*.whl'
$inside /opt/oldest/bin/crosscheck run --oracle recorded
