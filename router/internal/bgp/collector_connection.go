package bgp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// notificationTime is how long a session that is turned off has to send its NOTIFICATION.
const notificationTime = time.Second

// connection carries the messages of one session with a collector.
type connection struct {
	*collector
	*net.TCPConn
	local netip.Addr
	hold  time.Duration // the hold time; 0 is for ever
}

func (c *collector) dial(ctx context.Context) (*connection, error) {
	dialer := net.Dialer{Timeout: c.Timers.ConnectRetry, Control: func(_, _ string, raw syscall.RawConn) error {
		var refusal error
		err := raw.Control(func(fd uintptr) { refusal = c.secure(int(fd)) })
		return cmp.Or(err, refusal)
	}}
	var from netip.AddrPort
	if c.LocalAddress.IsValid() {
		from = netip.AddrPortFrom(c.LocalAddress, 0)
	}
	to := netip.AddrPortFrom(c.Address, cmp.Or(c.options.Listen.Port(), packet.BGP_PORT))
	conn, err := dialer.DialTCP(ctx, "tcp", from, to)
	if err != nil {
		return nil, fmt.Errorf("connect: %w", withoutAddresses(err))
	}
	local := conn.LocalAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()
	return &connection{collector: c, TCPConn: conn, local: local, hold: openTime}, nil
}

// withoutAddresses drops the port, which would make each attempt's error a new one.
func withoutAddresses(err error) error {
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err
	}
	return err
}

// secure limits the hops of eBGP, and signs with TCP-MD5.
func (c *collector) secure(fd int) error {
	key := unix.TCPMD5Sig{Keylen: uint16(len(c.Password))}
	copy(key.Key[:], c.Password)
	level := unix.SOL_IP
	hops := unix.IP_TTL
	if c.Address.Is4() {
		key.Addr.Family = unix.AF_INET
		copy(key.Addr.Data[2:], c.Address.AsSlice()) // after the port
	} else {
		key.Addr.Family = unix.AF_INET6
		level = unix.SOL_IPV6
		hops = unix.IPV6_UNICAST_HOPS
		copy(key.Addr.Data[6:], c.Address.AsSlice()) // after the port and the flow label
	}
	if c.Password != "" {
		if err := unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG, &key); err != nil {
			return fmt.Errorf("auth-password needs a kernel with CONFIG_TCP_MD5SIG: %w", err)
		}
	}
	if !c.external() {
		return nil
	}
	return unix.SetsockoptInt(fd, level, hops, int(max(c.MultihopTTL, 1)))
}

// interrupt ends a pending read at once, and a pending write after notificationTime.
func (c *connection) interrupt() {
	_ = c.CloseRead() // it may be closed already
	time.AfterFunc(notificationTime, func() { c.Close() })
}

// send gives up on a neighbour that takes nothing for the hold time (RFC 9687).
func (c *connection) send(m *packet.BGPMessage) error {
	raw, err := m.Serialize()
	if err != nil {
		return err
	}
	if err = c.SetWriteDeadline(time.Now().Add(c.Timers.Hold)); err == nil {
		_, err = c.Write(raw)
	}
	if err != nil {
		return fmt.Errorf("send: %w", withoutAddresses(err))
	}
	c.updateStatus(func(s *state.Neighbor) { count(&s.Sent, m.Header.Type) })
	return nil
}

func count(m *state.Messages, kind uint8) {
	switch kind {
	case packet.BGP_MSG_UPDATE:
		m.Updates++
	case packet.BGP_MSG_NOTIFICATION:
		m.Notifications++
	}
}

// receive returns the next message's type and body. A NOTIFICATION is an error.
func (c *connection) receive() (kind uint8, body []byte, err error) {
	var deadline time.Time
	if c.hold > 0 {
		deadline = time.Now().Add(c.hold)
	}
	header := make([]byte, packet.BGP_HEADER_LENGTH)
	if err := cmp.Or(c.SetReadDeadline(deadline), c.fill(header)); err != nil {
		return 0, nil, err
	}
	if err := checkHeader(header); err != nil {
		return 0, nil, err
	}
	kind = header[18]
	body = make([]byte, int(binary.BigEndian.Uint16(header[16:]))-len(header))
	if err := c.fill(body); err != nil {
		return 0, nil, err
	}
	c.updateStatus(func(s *state.Neighbor) { count(&s.Received, kind) })
	if kind == packet.BGP_MSG_NOTIFICATION {
		return 0, nil, fmt.Errorf("it has sent a NOTIFICATION: %s", packet.NewNotificationErrorCode(body[0], body[1]))
	}
	return kind, body, nil
}

// checkHeader is RFC 4271 section 6.1.
func checkHeader(header []byte) error {
	marker := header[:16]
	length := binary.BigEndian.Uint16(header[16:])
	kind := header[18]
	shortest, known := map[uint8]uint16{
		packet.BGP_MSG_OPEN:          29,
		packet.BGP_MSG_UPDATE:        23,
		packet.BGP_MSG_NOTIFICATION:  21,
		packet.BGP_MSG_KEEPALIVE:     19,
		packet.BGP_MSG_ROUTE_REFRESH: 23,
	}[kind]
	const code = packet.BGP_ERROR_MESSAGE_HEADER_ERROR
	switch {
	case bytes.Count(marker, []byte{0xFF}) != len(marker):
		return fault(code, packet.BGP_ERROR_SUB_CONNECTION_NOT_SYNCHRONIZED, "it does not speak BGP")
	case !known:
		return packet.NewMessageError(code, packet.BGP_ERROR_SUB_BAD_MESSAGE_TYPE, header[18:],
			fmt.Sprint("it has sent a message of the unknown type ", kind))
	case length < shortest || length > packet.BGP_MAX_MESSAGE_LENGTH ||
		kind == packet.BGP_MSG_KEEPALIVE && length != shortest:
		return packet.NewMessageError(code, packet.BGP_ERROR_SUB_BAD_MESSAGE_LENGTH, header[16:18],
			fmt.Sprintf("it has sent a message of type %d and %d bytes", kind, length))
	}
	return nil
}

func (c *connection) fill(b []byte) error {
	switch _, err := io.ReadFull(c, b); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fault(packet.BGP_ERROR_HOLD_TIMER_EXPIRED, 0, "its hold time has run out")
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it has closed the connection")
	case err != nil:
		return fmt.Errorf("receive: %w", withoutAddresses(err))
	}
	return nil
}

// expect returns the body of the next message, which must be of one type. Any other
// is an error of the state machine, with the given subcode.
func (c *connection) expect(want, subcode uint8) ([]byte, error) {
	kind, body, err := c.receive()
	if err == nil && kind != want {
		err = fault(packet.BGP_ERROR_FSM_ERROR, subcode,
			fmt.Sprintf("it has sent a message of type %d in place of type %d", kind, want))
	}
	return body, err
}
