#!/bin/sh
# Makes a root folder from Debian's packages, once, and prints its path.
#
#   root.sh debian12|debian13    a minimal Debian
#   root.sh frr8|frr10           the same with its FRR, fit for TTZ_FRR_ROOT
#   root.sh systemd              Debian 13 with its kernel and systemd, for lab/test/vm/service.sh
#   root.sh mpls                 FRR 10 with Debian's kernel, for lab/test/vm/mpls.sh
set -eu

cache=${TTZ_CACHE:-/var/cache/isis-ttz}
name=${1:-}
root=$cache/$name

fail() {
	echo "$0: $*" >&2
	exit 2
}

# Where this machine has Debian's packages from. If it is no Debian, debootstrap has a default.
mirror() {
	# shellcheck disable=SC2016 # apt expands these
	apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 2>/dev/null | head -n 1
}

bootstrap() {
	if ! command -v debootstrap || [ ! -e /usr/share/keyrings/debian-archive-keyring.gpg ]; then
		apt-get update
		apt-get install -y --no-install-recommends debootstrap debian-archive-keyring
	fi
	# Mounts that debootstrap leaves behind end with its namespace.
	unshare --mount debootstrap --variant=minbase "$1" "$work" "$(mirror)"
	printf '#!/bin/sh\nexit 101\n' >"$work/usr/sbin/policy-rc.d" # packages start no service
	chmod +x "$work/usr/sbin/policy-rc.d"
	printf 'path-exclude /usr/share/%s/*\n' doc info locale man >"$work/etc/dpkg/dpkg.cfg.d/slim"
	echo 'path-include /usr/share/doc/*/copyright' >>"$work/etc/dpkg/dpkg.cfg.d/slim"
	apt-config dump | grep -iE '^Acquire::https?::Proxy' >"$work/etc/apt/apt.conf.d/proxy" || true
}

# extend ROOT PACKAGE...
extend() {
	base=$("$0" "$1")
	shift
	cp -a "$base" "$work"
	cp -L /etc/resolv.conf /etc/hosts "$work/etc/"
	chroot "$work" apt-get update
	DEBIAN_FRONTEND=noninteractive chroot "$work" apt-get install -y --no-install-recommends iproute2 iputils-ping procps "$@"
}

tidy() {
	rm -rf "$work"/var/cache/apt/archives/*.deb "$work"/var/cache/apt/*.bin "$work"/var/lib/apt/lists/* \
		"$work"/usr/share/info/* "$work"/usr/share/locale/* "$work"/usr/share/man/*
	find "$work/usr/share/doc" -type f ! -name copyright -delete
	: >"$work/etc/resolv.conf"
	echo localhost >"$work/etc/hostname"
	printf '127.0.0.1 localhost\n::1 localhost\n' >"$work/etc/hosts"
}

case $name in
debian12) recipe='bootstrap bookworm' ;;
debian13) recipe='bootstrap trixie' ;;
# FRR's package needs a sysusers, and would otherwise bring all of systemd.
frr8) recipe='extend debian12 systemd-standalone-sysusers frr' ;;
frr10) recipe='extend debian13 systemd-standalone-sysusers frr' ;;
systemd) recipe='extend debian13 linux-image-cloud-amd64 systemd-sysv dbus' ;;
mpls) recipe='extend frr10 linux-image-cloud-amd64 kmod tcpdump' ;;
*) fail 'want one of debian12, debian13, frr8, frr10, systemd and mpls' ;;
esac

if [ ! -d "$root" ]; then
	[ "$(id -u)" = 0 ] || fail "making $root needs root: run this with sudo"
	umask 022
	mkdir -p "$cache"
	exec 9>"$root.lock"
	flock 9
fi
if [ ! -d "$root" ]; then
	echo "Making $root, with the log in $root.log" >&2
	work=$root.partial
	trap 'tail "$root.log" >&2' EXIT
	rm -rf --one-file-system "$work"
	{
		$recipe
		tidy
	} >"$root.log" 2>&1
	trap - EXIT
	mv "$work" "$root"
fi
echo "$root"
