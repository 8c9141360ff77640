package northbound

import (
	"sync"
	"time"

	"isis-ttz/router/internal/northbound/tree"
)

// The limits that cost a test little to reach.
const (
	maxHeaders        = 16 << 10 // bytes
	maxConnectionRPCs = 256      // at once on one connection
	maxRequestDepth   = 64       // of protobuf messages
	maxGetPaths       = 1024
	maxOperations     = 20_000  // in one Set
	maxNodes          = 131_072 // of the model, that the paths of one Set stand for
	minInterval       = 100 * time.Millisecond
	maxInterval       = 24 * time.Hour
)

// limits are the others, which tests lower. docs/limits.md has them all.
type limits struct {
	connections int
	handshake   time.Duration
	streams     int // of all clients

	// Those who may write and those who may not each have this many unary RPCs,
	// and turns in which one is read and answered.
	calls, turns int
	arrival      time.Duration // of a request whose turn it is
	requestParts int           // messages, and elements of lists

	configuration int // bytes of JSON
	getBytes      int // likewise
	getUpdates    int
	forecast      time.Duration // of a zone's dry run

	subscriptions int // paths, of all clients
	nodes         int // of the model, that all those paths stand for
	entries       int // LSPs and routes, that all subscriptions remember having sent
}

func defaultLimits() limits {
	return limits{
		connections: 512, handshake: 20 * time.Second, streams: 4096,
		calls: 1024, turns: 16, arrival: 2 * time.Minute, requestParts: 500_000,
		configuration: tree.MaxText, getBytes: 256 << 20, getUpdates: 200_000, forecast: 2 * time.Minute,
		subscriptions: 16_384, nodes: maxNodes, entries: 2_000_000,
	}
}

// quota is a number of things that clients share.
type quota struct {
	most int

	mu   sync.Mutex
	used int
}

// share is what one holder has of a quota.
type share struct {
	of   *quota
	size int
}

// resize takes more or gives back, and changes nothing if there is not enough.
func (s *share) resize(size int) bool {
	s.of.mu.Lock()
	defer s.of.mu.Unlock()
	used := s.of.used - s.size + size
	if used > s.of.most {
		return false
	}
	s.of.used, s.size = used, size
	return true
}

func (s *share) release() { s.resize(0) }

func (q *quota) inUse() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.used
}
