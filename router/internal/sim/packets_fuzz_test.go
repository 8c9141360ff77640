package sim_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// fuzzTarget is the network that packets are sent into.
type fuzzTarget struct {
	zoned   bool
	model   pdu.ZoneModel
	walking bool // it starts to hide as they come; else it is hidden
}

func fuzzTargets() []fuzzTarget {
	return []fuzzTarget{
		{},
		{true, pdu.NodeModel, false}, {true, pdu.NodeModel, true},
		{true, pdu.MeshModel, false}, {true, pdu.MeshModel, true},
		{true, pdu.ProxyModel, false}, {true, pdu.ProxyModel, true},
	}
}

// start runs r1 - r2 - r3, with r3, r4 and r1 on a LAN. The zone is r2 and r3.
func (s fuzzTarget) start(tap func(*sim.Port, state.Frame) bool) (n *sim.Network, ports []*sim.Port) {
	n = sim.New(sim.Options{Seed: 1, Slowest: 10 * time.Millisecond})
	r := []*sim.Router{1: n.Add("r1", 1), n.Add("r2", 2), n.Add("r3", 3), n.Add("r4", 4)}
	ports = slices.Concat(
		n.Connect(r[1], r[2], 10, 10).Ports,
		n.Connect(r[2], r[3], 30, 30).Ports,
		n.LAN(10, r[3], r[4], r[1]).Ports,
	)
	for _, p := range ports {
		p.Configure(sim.SlowPeriodicPDUs)
	}
	for _, router := range n.Routers {
		router.Configure(func(c *config.Router) {
			c.ISIS.Segments = config.DefaultSegments()
			c.ISIS.MultiTopology = !s.walking
			if !s.zoned {
				c.ISIS.Levels = pdu.BothLevels
			}
		})
	}
	var z *sim.Zone
	if s.zoned {
		z = n.Zone(600, r[2:4], func(z *config.Zone) {
			z.Model = s.model
			z.ExportLinkSubnets = s.model == pdu.MeshModel
			if !s.walking {
				z.Desired = config.Hidden
			}
		})
	}
	n.Tap = tap
	n.Start()
	n.Run(45 * time.Second)
	if s.walking {
		z.Command(r[2], config.Hidden)
	}
	return n, ports
}

// separator parts the packets of a script, so that a mutation may change their
// lengths. Each starts with the port that sends it, and the tenths of a second to wait after it.
const separator = "\xfe\xfe\x03"

// recordings has a script for each port: the last PDU of each kind that it sent, with its LSPs made newer.
func (s fuzzTarget) recordings() (scripts [][]byte) {
	last := map[*sim.Port]map[string][]byte{}
	n, ports := s.start(func(from *sim.Port, f state.Frame) bool {
		if last[from] == nil {
			last[from] = map[string][]byte{}
		}
		raw := bytes.Clone(f.PDU)
		_, summary, isLSP := pdu.PeekLSP(raw)
		if isLSP {
			binary.BigEndian.PutUint32(raw[20:], summary.Sequence+5)
		}
		last[from][fmt.Sprint(pdu.TypeOf(raw), summary.ID)] = raw
		return true
	})
	n.Run(20 * time.Second)
	for i, p := range ports[:5] {
		var script []byte
		for _, kind := range slices.Sorted(maps.Keys(last[p])) {
			script = slices.Concat(script, []byte{byte(i), 5}, last[p][kind], []byte(separator))
		}
		scripts = append(scripts, script)
	}
	return scripts
}

// repair gives a PDU the length and the checksum without which it would go no further.
func repair(raw []byte) []byte {
	raw = bytes.Clone(raw)
	if level, summary, ok := pdu.PeekLSP(raw); ok {
		return pdu.NewLSP(level, summary, pdu.LSPFlags(raw[pdu.LSPHeaderLen-1]), raw[pdu.LSPHeaderLen:], nil).Raw
	}
	lengthAt := 8
	if pdu.TypeOf(raw) <= pdu.TypeP2PHello {
		lengthAt = 17
	}
	if len(raw) >= lengthAt+2 {
		binary.BigEndian.PutUint16(raw[lengthAt:], uint16(len(raw)))
	}
	return raw
}

// FuzzPackets sends any PDUs from any ports of a running network. Its routers
// must go on sending only well-formed PDUs, start no storm, and answer all that
// management may ask.
func FuzzPackets(f *testing.F) {
	for i, s := range fuzzTargets() {
		for _, script := range s.recordings() {
			f.Add(uint8(i), script)
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, script []byte) {
		const mostPackets, mostFrames = 40, 20_000
		n, ports := fuzzTargets()[int(choice)%len(fuzzTargets())].start(nil)
		frames := 0
		watch := func(from *sim.Port, f state.Frame) bool {
			if problem := malformed(f.PDU, from.Link.MTU); problem != "" {
				t.Fatalf("%s sends %x: %s", from.Router.Name, f.PDU, problem)
			}
			frames++
			if frames > mostFrames {
				t.Fatalf("a storm by %v:\n%s", n.Elapsed(), sampleFlooding(n))
			}
			return true
		}
		for _, packet := range bytes.SplitN(script, []byte(separator), mostPackets) {
			if len(packet) < 2 || len(packet) > 1400 {
				continue
			}
			n.Tap = nil
			ports[int(packet[0])%len(ports)].Send(state.Frame{PDU: repair(packet[2:])})
			n.Tap = watch
			n.Run(time.Duration(packet[1]%64) * 100 * time.Millisecond)
		}
		n.Tap = watch
		n.Run(40 * time.Second)
		for _, r := range n.Routers {
			r.Status()
			r.Protocol().Topology(config.RealView)
			r.Protocol().Topology(config.ExportedView)
			if r.Config().ISIS.Zone != nil {
				_, _ = r.Protocol().DryRun(n.Now()).Run(t.Context().Err) // it may refuse, but not crash
			}
		}
	})
}

// malformed is empty for a PDU that a router may send. It passes on others' LSPs whatever their TLVs are.
func malformed(raw []byte, mtu int) string {
	p, err := pdu.Decode(raw)
	if err != nil {
		return err.Error()
	}
	lsp, isLSP := p.(*pdu.LSP)
	invalid, hasInvalid := pdu.Find[pdu.Invalid](p.Content())
	switch {
	case len(raw)+pdu.LLCLen > mtu:
		return "it does not fit the link"
	case isLSP && !lsp.ChecksumOK():
		return "its checksum is wrong"
	case !isLSP && hasInvalid:
		return invalid.Problem
	}
	return ""
}
