package sim

import (
	"time"

	"isis-ttz/router/internal/state"
)

// batch is the frames that reach a router at one tick: see [Options.Tick].
// Millions are on their way at once, so they lie in chunks that are used again.
type batch struct {
	at     time.Duration
	chunks []*[chunkFrames]state.Frame
	frames int
}

const chunkFrames = 128

func (p *Port) receiveAtTick(f state.Frame) {
	r, n := p.Router, p.Router.net
	if r.inbox == nil || r.inbox.at <= n.Elapsed() {
		b := &batch{at: n.Elapsed().Truncate(n.Tick) + n.Tick}
		n.after(b.at-n.Elapsed(), func() { r.receiveBatch(b) })
		r.inbox = b
	}
	b := r.inbox
	if b.frames%chunkFrames == 0 {
		b.chunks = append(b.chunks, n.chunk())
	}
	f.Link = p.Link.Index
	b.chunks[b.frames/chunkFrames][b.frames%chunkFrames] = f
	b.frames++
}

func (n *Network) chunk() *[chunkFrames]state.Frame {
	last := len(n.spareChunks) - 1
	if last < 0 {
		return new([chunkFrames]state.Frame)
	}
	chunk := n.spareChunks[last]
	n.spareChunks = n.spareChunks[:last]
	return chunk
}

func (r *Router) receiveBatch(b *batch) {
	for i := range b.frames {
		f := b.chunks[i/chunkFrames][i%chunkFrames]
		r.port(f.Link).receive(f)
	}
	r.net.spareChunks = append(r.net.spareChunks, b.chunks...)
	b.chunks = nil
	if r.process != nil {
		r.process.advance()
	}
}
