package bfd

import (
	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/state"
)

// ports are the sockets of all sessions. Each is opened for the first packet
// that needs it, so one that fails is tried again with the next.
type ports struct {
	log       logrus.FieldLogger
	listeners map[int]socket // one for each address family
	senders   map[state.BFDPath]sender
	problems  map[state.BFDPath]string
	// sourcePorts are those of the senders. The kernel would give one port to
	// sessions on different links, and RFC 5881 section 4 wants each to have its own.
	sourcePorts map[int]bool
}

func newPorts(log logrus.FieldLogger) *ports {
	return &ports{
		log:         log,
		listeners:   map[int]socket{},
		senders:     map[state.BFDPath]sender{},
		problems:    map[state.BFDPath]string{},
		sourcePorts: map[int]bool{},
	}
}

func (p *ports) send(packets []outgoing) {
	for _, packet := range packets {
		s, err := p.senderFor(packet.to.BFDPath)
		if err == nil {
			err = s.send(packet)
		}
		if path := packet.to.BFDPath; err == nil {
			delete(p.problems, path)
		} else if p.problems[path] != err.Error() {
			p.problems[path] = err.Error()
			p.log.WithField("interface", packet.to.Interface).Warnf("BFD to %s: %v", path.Remote, err)
		}
	}
}

func (p *ports) senderFor(path state.BFDPath) (sender, error) {
	if s, open := p.senders[path]; open {
		return s, nil
	}
	f := familyOf(path.Remote)
	if _, open := p.listeners[f.domain]; !open {
		s, err := listen(f)
		if err != nil {
			return sender{}, err
		}
		p.listeners[f.domain] = s
	}
	s, err := openSender(path, p.sourcePorts)
	if err == nil {
		p.senders[path] = s
		p.sourcePorts[s.port] = true
	}
	return s, err
}

// release forgets a session that has ended.
func (p *ports) release(path state.BFDPath) {
	if s, open := p.senders[path]; open {
		s.close()
		delete(p.senders, path)
		delete(p.sourcePorts, s.port)
	}
	delete(p.problems, path)
}

func (p *ports) closeAll() {
	for path := range p.senders {
		p.release(path)
	}
	for _, s := range p.listeners {
		s.close()
	}
	clear(p.listeners)
}

// readAll hands over the datagrams that are waiting, up to readBurst from each listener.
func (p *ports) readAll(b *buffers, receive func(datagram)) {
	for _, listener := range p.listeners {
		for range readBurst {
			d, ok := listener.read(b)
			if !ok {
				break
			}
			receive(d)
		}
	}
}
