#!/bin/sh
# service.sh FLAG...: runs the tests of lab/test/ship in a virtual machine, with these flags of the
# test binary. It is for the test of the service: the machine has systemd, and no network.
set -eu

. lab/test/vm/qemu.sh
root=$(.ci/debian/root.sh systemd)

# The second disk has what the tests read, at its place in the repository.
mkdir -p "$work/data/lab/test/ship"
CGO_ENABLED=0 go test -c -tags full -o "$work/data/ship.test" ./lab/test/ship
cp -R dist "$work/data"
printf '%s\n' "$@" >"$work/data/flags"
cat >"$work/data/run" <<END
#!/bin/sh
exec >/dev/ttyS1 2>&1
export HOME=/root TTZ_SCRATCH_MACHINE=yes
cd /mnt/lab/test/ship && xargs --delimiter '\n' --arg-file /mnt/flags /mnt/ship.test
echo "The virtual machine's tests ended with status \$?."
END
chmod +x "$work/data/run"
boot "$root" 2G 512M 2048 'systemd.firstboot=no systemd.mount-extra=/dev/vdb:/mnt
		systemd.run=/mnt/run systemd.run_success_action=poweroff-force systemd.run_failure_action=poweroff-force'
