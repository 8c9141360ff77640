#!/bin/sh
# Makes a stand-in for a base image of the Dockerfile, unless it is up to date, and prints its name.
#
#   image.sh debian12|debian13   for debian:12-slim and debian:13-slim
#   image.sh go                  for golang: this machine's Go, with the modules of go.mod
set -eu

here=$(dirname "$0")
case ${1:-} in
debian12 | debian13) from=$1 inputs= ;;
go) from=debian13 inputs=$(go env GOVERSION && cat "$here/../../go.mod") ;;
*)
	echo "$0: want one of debian12, debian13 and go" >&2
	exit 2
	;;
esac
image=isis-ttz-standin:$1
root=$("$here/root.sh" "$from")
stamp=$({ cat "$0" "$root/var/lib/dpkg/status" && echo "$inputs"; } | sha256sum | cut -c 1-16)

if [ "$(docker image inspect --format '{{index .Config.Labels "isis-ttz.standin"}}' "$image" 2>/dev/null)" != "$stamp" ]; then
	echo "Making the image $image" >&2
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	env=PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
	tar --create --numeric-owner --file "$work/image.tar" --directory "$root" .
	if [ "$1" = go ]; then
		env="$env:/goroot/bin GOPATH=/go GOPROXY=off"
		cp -RL "$(go env GOROOT)" "$work/goroot"
		proxy=file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)
		GOPROXY=$proxy GOMODCACHE=$work/go/pkg/mod go -C "$here" mod download -modcacherw
		tar --append --file "$work/image.tar" --directory "$work" goroot go
	fi
	docker import --change "ENV $env" --change "LABEL isis-ttz.standin=$stamp" "$work/image.tar" "$image" >/dev/null
fi
echo "$image"
