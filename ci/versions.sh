#!/bin/sh
# Runs the suite against the R of Debian 12 and of Debian 13, each in a chroot with an rpy2 that
# suits it, and then with the oldest NumPy, SciPy and pandas that we declare.
# The chroots need root. "ci/versions.sh record" rewrites the shipped recordings
# from Debian 13, the reference; "ci/versions.sh oldest" does only the last part.
set -eu
cd "$(dirname "$0")/.."
cache=${CHROOTS:-/var/tmp/pyanova-chroots}
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo

with_r() {  # release, rpy2 requirement, crosscheck's arguments
  root=$cache/$1
  inside="$sudo chroot $root env PATH=/usr/sbin:/usr/bin:/sbin:/bin"
  if [ ! -e "$root/opt/rpy2/ready" ]; then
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
  fi
  shift 2
  CROSSCHECK_PYTHON="$inside /opt/rpy2/bin/python" .venv/bin/crosscheck "$@"
}

ci/setup.sh core
case ${1:-all} in
  record) with_r trixie "rpy2>=3.6" record; exit ;;
  all)
    with_r bookworm "rpy2==3.5.17" run --oracle live
    with_r trixie "rpy2>=3.6" run --oracle live ;;
esac

.venv/bin/python -m venv .venv-oldest
.venv-oldest/bin/python -m pip install --quiet -c ci/oldest.txt -e .
.venv-oldest/bin/crosscheck run --oracle recorded
