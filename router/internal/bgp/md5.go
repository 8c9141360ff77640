package bgp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// checkMD5 says why a listener cannot take a TCP-MD5 key, if it cannot. It
// tries one on a socket such as GoBGP gets, and never binds that.
func checkMD5() error {
	var refusal error
	trial := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error {
		key := unix.TCPMD5Sig{Keylen: 1}
		key.Addr.Family = unix.AF_INET
		return errors.Join(errors.ErrUnsupported, socket.Control(func(fd uintptr) {
			refusal = errors.Join(refusal, unix.SetsockoptTCPMD5Sig(int(fd), unix.IPPROTO_TCP, unix.TCP_MD5SIG, &key))
		}))
	}}
	if _, err := trial.Listen(context.Background(), "tcp4", ""); !errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("open a socket: %w", err)
	}
	if refusal != nil {
		return fmt.Errorf("auth-password needs a kernel with CONFIG_TCP_MD5SIG, and no multipathtcp in GODEBUG: %w",
			refusal)
	}
	return nil
}
