#!/bin/sh
# dist.sh VERSION: builds an archive and a Debian package for each architecture,
# in dist/. Run it by 'make dist', which builds the bin/ that writes the completions.
set -eu
umask 022

version=${1:-devel}
# Debian wants a digit first. Before the first tag, the version is only a commit.
case $version in
v[0-9]*) deb_version=$(echo "${version#v}" | sed 's/-\(alpha\|beta\|rc\)/~\1/; y/-/+/') ;;
*) deb_version=0~$(git log -1 --format=%ct 2>/dev/null || echo 0)+$(echo "$version" | tr - +) ;;
esac
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf dist
mkdir dist

# share DIR: what both forms have besides the programs.
share() {
	for program in ttzd ttzctl; do
		for place in "bash:bash-completion/completions/$program" "zsh:zsh/vendor-completions/_$program" "fish:fish/vendor_completions.d/$program.fish"; do
			bin/$program completion "${place%:*}" >"$work/completion"
			install -D -m 644 "$work/completion" "$1/${place#*:}"
		done
	done
	install -D -m 644 -t "$1/yang/modules/isis-ttz" yang/modules/*.yang
	mkdir -p "$1/doc/isis-ttz"
	tar --create --exclude 'clab-*' --exclude doctest --exclude __pycache__ README.md LICENSE docs \
		lab/area-proxy lab/bgp lab/ttz600 lab/two-hosts lab/netlab/ttzd lab/netlab/topology.yml lab/standin/containerlab |
		tar --extract --no-same-owner --directory "$1/doc/isis-ttz"
	chmod -R u=rwX,go=rX "$1"
}

archive() {
	name=isis-ttz_${version#v}_linux_$arch
	install -D -t "$work/$name/bin" "$work/$arch"/*
	share "$work/$name/share"
	tar --create --gzip --sort name --owner 0 --group 0 --numeric-owner --mtime "@$SOURCE_DATE_EPOCH" \
		--file "dist/$name.tar.gz" --directory "$work" "$name"
}

package() {
	root=$work/deb-$arch
	install -D -t "$root/usr/bin" "$work/$arch"/*
	share "$root/usr/share"
	mv "$root/usr/share/doc/isis-ttz/LICENSE" "$root/usr/share/doc/isis-ttz/copyright"
	install -D -m 644 router/packaging/deb/ttzd.service "$root/usr/lib/systemd/system/ttzd.service"
	install -D -m 644 router/packaging/deb/ttzd.default "$root/etc/default/ttzd"
	install -D -m 600 router/packaging/deb/config.yaml "$root/etc/ttzd/config.yaml" # it may come to hold keys
	size=$(du -sk "$root" | cut -f 1)
	install -D -t "$root/DEBIAN" router/packaging/deb/postinst router/packaging/deb/prerm router/packaging/deb/postrm
	printf '%s\n' /etc/default/ttzd /etc/ttzd/config.yaml >"$root/DEBIAN/conffiles"
	sed "s/@VERSION@/$deb_version/; s/@ARCH@/$arch/; s/@SIZE@/$size/" router/packaging/deb/control >"$root/DEBIAN/control"
	dpkg-deb --root-owner-group -Zgzip --build "$root" dist >/dev/null
}

for arch in amd64 arm64; do
	CGO_ENABLED=0 GOOS=linux GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" \
		-o "$work/$arch/" ./router/cmd/ttzd ./controller/cmd/ttzctl
	archive
	if command -v dpkg-deb >/dev/null; then
		package
	else
		echo "No dpkg-deb on PATH: the package for $arch is left out." >&2
	fi
done
(cd dist && sha256sum isis-ttz_* | tee SHA256SUMS)
