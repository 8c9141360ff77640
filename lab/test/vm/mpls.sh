#!/bin/sh
# mpls.sh FLAG...: runs the tests of lab/test/mpls in a virtual machine, with these flags
# of the test binary. The machine has Debian's kernel and FRR 10, and no network.
set -eu

. lab/test/vm/qemu.sh
root=$(.ci/debian/root.sh mpls)

mkdir "$work/data"
CGO_ENABLED=0 go test -c -tags mpls -o "$work/data/mpls.test" ./lab/test/mpls
cp bin/ttzd bin/ttzctl "$work/data"
printf '%s\n' "$@" >"$work/data/flags"
# This is process 1. When it ends the kernel panics, and QEMU exits.
cat >"$work/data/run" <<'END'
#!/bin/sh
exec >/dev/ttyS1 2>&1
export HOME=/root PATH=/usr/sbin:/usr/bin TTZ_BIN=/mnt CI=true
ip link set lo up && modprobe -a veth bridge mpls_router mpls_iptunnel &&
	xargs --delimiter '\n' --arg-file /mnt/flags /mnt/mpls.test
echo "The virtual machine's tests ended with status $?."
stty -F /dev/ttyS1 sane # waits until that has been sent
END
chmod +x "$work/data/run"
boot "$root" 1G 256M 2048 'init=/bin/sh -- -c "mount /dev/vdb /mnt && exec /mnt/run"'
