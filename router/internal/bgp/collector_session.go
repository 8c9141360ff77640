package bgp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/bgp/linkstate"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

const (
	// openTime is how long a neighbour has for its OPEN (RFC 4271 section 8.2.2).
	openTime = 4 * time.Minute
	// exportPause follows each reading of the topology, so that a storm of LSPs causes few readings.
	exportPause = 100 * time.Millisecond
)

// runSession is one session, from connecting to its end. It never returns nil.
func (c *collector) runSession(ctx context.Context) error {
	conn, err := c.dial(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, conn.interrupt)()
	if err = conn.open(); err == nil {
		err = conn.export(ctx)
	}
	if ctx.Err() != nil {
		err = fault(packet.BGP_ERROR_CEASE, packet.BGP_ERROR_SUB_ADMINISTRATIVE_SHUTDOWN, "the session was turned off")
	}
	if e, ok := errors.AsType[*packet.MessageError](err); ok {
		_ = conn.send(packet.NewBGPNotificationMessage(e.TypeCode, e.SubTypeCode, e.Data)) // it ends either way
	}
	return err
}

// fault is an error that the neighbour is notified of.
func fault(code, subcode uint8, text string) error {
	return packet.NewMessageError(code, subcode, nil, text)
}

// open takes the session through OpenSent and OpenConfirm.
func (c *connection) open() error {
	needed := []packet.ParameterCapabilityInterface{
		packet.NewCapMultiProtocol(packet.RF_LS),
		packet.NewCapFourOctetASNumber(uint32(c.ownAS)),
	}
	short := uint16(packet.AS_TRANS)
	if c.ownAS < 1<<16 {
		short = uint16(c.ownAS)
	}
	c.updateStatus(func(s *state.Neighbor) { s.Session = state.SessionOpenSent })
	ours, err := packet.NewBGPOpenMessage(short, uint16(c.Timers.Hold/time.Second), c.routerID,
		[]packet.OptionParameterInterface{packet.NewOptionParameterCapability(needed)})
	if err != nil {
		return err
	}
	if err := c.send(ours); err != nil {
		return err
	}
	body, err := c.expect(packet.BGP_MSG_OPEN, packet.BGP_ERROR_SUB_RECEIVE_UNEXPECTED_MESSAGE_IN_OPENSENT_STATE)
	if err != nil {
		return err
	}
	var theirs packet.BGPOpen
	if err := theirs.DecodeFromBytes(body); err != nil {
		return fault(packet.BGP_ERROR_OPEN_MESSAGE_ERROR, 0, "its OPEN is malformed: "+err.Error())
	}
	if _, err := packet.ValidateOpenMsg(&theirs, uint32(c.AS), uint32(c.ownAS), c.routerID); err != nil {
		return fmt.Errorf("its OPEN is refused: %w", err)
	}
	for i, name := range []string{"the link-state family", "four-byte AS numbers"} {
		if !offers(&theirs, needed[i]) {
			data, _ := needed[i].Serialize() // these two cannot fail
			return packet.NewMessageError(packet.BGP_ERROR_OPEN_MESSAGE_ERROR,
				packet.BGP_ERROR_SUB_UNSUPPORTED_CAPABILITY, data, "it does not offer "+name)
		}
	}
	c.hold = min(c.Timers.Hold, time.Duration(theirs.HoldTime)*time.Second)
	c.updateStatus(func(s *state.Neighbor) { s.Session = state.SessionOpenConfirm })
	if err := c.send(packet.NewBGPKeepAliveMessage()); err != nil {
		return err
	}
	_, err = c.expect(packet.BGP_MSG_KEEPALIVE, packet.BGP_ERROR_SUB_RECEIVE_UNEXPECTED_MESSAGE_IN_OPENCONFIRM_STATE)
	return err
}

func offers(open *packet.BGPOpen, wanted packet.ParameterCapabilityInterface) bool {
	for _, parameter := range open.OptParams {
		capabilities, _ := parameter.(*packet.OptionParameterCapability)
		for _, c := range cmp.Or(capabilities, new(packet.OptionParameterCapability)).Capability {
			family, isFamily := c.(*packet.CapMultiProtocol)
			if c.Code() == wanted.Code() && (!isFamily || family.CapValue == packet.RF_LS) {
				return true
			}
		}
	}
	return false
}

// export is the state Established. It looks at the topology only once all before
// has been written, so nothing queues up for a slow neighbour.
func (c *connection) export(ctx context.Context) error {
	c.options.Log.WithField("neighbor", c.Address).Info("BGP-LS is up")
	c.updateStatus(func(s *state.Neighbor) {
		s.Session = state.SessionEstablished
		s.Problem = ""
		s.Established = time.Now()
		s.Transitions++
		s.HoldTime = c.hold
	})
	ended := make(chan error, 1)
	go func() { ended <- c.listen() }()

	x := linkstate.New(linkstate.Options{AS: c.ownAS, Instance: c.Instance, DefaultRoutes: c.DefaultRoutes})
	err := c.sendChanges(ctx, x)
	if err == nil {
		err = c.send(packet.NewEndOfRib(packet.RF_LS))
	}
	keepalives := time.Tick(min(c.Timers.Keepalive, c.hold/3)) // none at a hold time of 0
	stale := c.stale
	var paused <-chan time.Time
	for err == nil {
		select {
		case <-stale:
			err = c.sendChanges(ctx, x)
			stale = nil
			paused = time.After(exportPause)
		case <-paused:
			stale = c.stale
		case <-keepalives:
			err = c.send(packet.NewBGPKeepAliveMessage())
		case err = <-ended:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return err
}

// listen counts the neighbour's UPDATEs, and takes nothing from them.
func (c *connection) listen() error {
	for {
		switch kind, _, err := c.receive(); {
		case err != nil:
			return err
		case kind == packet.BGP_MSG_OPEN:
			return fault(packet.BGP_ERROR_FSM_ERROR,
				packet.BGP_ERROR_SUB_RECEIVE_UNEXPECTED_MESSAGE_IN_ESTABLISHED_STATE, "it has sent a second OPEN")
		}
	}
}

func (c *connection) sendChanges(ctx context.Context, x *linkstate.Export) error {
	topology, err := c.options.Topology(ctx, c.View)
	if err != nil {
		return err
	}
	for _, change := range x.Update(topology) {
		if err := cmp.Or(ctx.Err(), c.send(c.update(change))); err != nil {
			return err
		}
	}
	c.updateStatus(func(s *state.Neighbor) { s.LinkState = config.Some(x.Len()) })
	return nil
}

// update carries one NLRI, as GoBGP 3 would read on from a link or prefix into the next.
// The attributes that have link state go as bytes, which GoBGP leaves alone.
func (c *connection) update(change linkstate.Change) *packet.BGPMessage {
	optional := func(kind packet.BGPAttrType, value []byte) packet.PathAttributeInterface {
		return packet.NewPathAttributeUnknown(packet.BGP_ATTR_FLAG_OPTIONAL, kind, value)
	}
	family := []byte{packet.AFI_LS >> 8, packet.AFI_LS & 0xFF, packet.SAFI_LS}
	if change.Withdrawn {
		return packet.NewBGPUpdateMessage(nil, []packet.PathAttributeInterface{
			optional(packet.BGP_ATTR_TYPE_MP_UNREACH_NLRI, append(family, change.NLRI...)),
		}, nil)
	}
	nextHop := c.local.AsSlice()
	attributes := []packet.PathAttributeInterface{ // the NLRI goes first (RFC 7606 section 5.1)
		optional(packet.BGP_ATTR_TYPE_MP_REACH_NLRI,
			slices.Concat(family, []byte{byte(len(nextHop))}, nextHop, []byte{0}, change.NLRI)),
		packet.NewPathAttributeOrigin(packet.BGP_ORIGIN_ATTR_TYPE_IGP),
	}
	if c.external() {
		ours := packet.NewAs4PathParam(packet.BGP_ASPATH_ATTR_TYPE_SEQ, []uint32{uint32(c.ownAS)})
		attributes = append(attributes, packet.NewPathAttributeAsPath([]packet.AsPathParamInterface{ours}))
	} else {
		attributes = append(attributes, packet.NewPathAttributeAsPath(nil),
			packet.NewPathAttributeLocalPref(defaultLocalPref))
	}
	if len(change.Attribute) > 0 {
		attributes = append(attributes, optional(packet.BGP_ATTR_TYPE_LS, change.Attribute))
	}
	return packet.NewBGPUpdateMessage(nil, attributes, nil)
}
