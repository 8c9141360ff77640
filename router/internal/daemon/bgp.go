package daemon

import "isis-ttz/router/internal/bgp"

// configureBGP tells the speaker of a configuration that has BGP or takes it away, and starts the speaker if need be.
func (l *loop) configureBGP(wasConfigured bool) {
	if !l.hasBGP() && !wasConfigured {
		return
	}
	if l.speaker == nil {
		l.speaker = bgp.Start(bgp.Options{Log: l.log, Status: l.feed.BGP, Topology: backend{l}.Topology})
		l.bgpUpdates = l.speaker.Updates()
	}
	l.linksToBGP()
	l.speaker.Configure(l.driver.Config())
}

func (l *loop) hasBGP() bool {
	cfg := l.driver.Config()
	return cfg != nil && cfg.BGP != nil
}

func (l *loop) linksToBGP() {
	if l.hasBGP() {
		l.speaker.SetLinks(l.driver.Links(), l.management)
	}
}

func (l *loop) topologyToBGP() {
	if l.hasBGP() && len(l.driver.Config().BGP.Collectors) > 0 {
		l.speaker.TopologyChanged()
	}
}

// drainBGP ends the sessions while their routes still forward, so that
// neighbours turn to other exits in time.
func (l *loop) drainBGP() {
	if l.speaker != nil {
		go l.speaker.Stop()
	}
}

func (l *loop) stopBGP() {
	if l.speaker != nil {
		l.speaker.Stop()
	}
}
