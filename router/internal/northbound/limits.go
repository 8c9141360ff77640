package northbound

import (
	"sync"
	"time"

	"isis-ttz/router/internal/northbound/tree"
)

// The limits that a test can reach as they are.
const (
	maxHeaders        = 16 << 10 // bytes
	maxConnectionRPCs = 256      // RPCs at once on one connection
	maxRequestDepth   = 64       // protobuf messages inside each other
	maxGetPaths       = 1024
	maxOperations     = 20_000  // operations in one Set
	maxNodes          = 131_072 // nodes of the model that the paths of one Set stand for
	minInterval       = 100 * time.Millisecond
	maxInterval       = 24 * time.Hour
)

// limits holds the limits that tests must lower to reach them. docs/limits.md lists both kinds.
type limits struct {
	connections int
	handshake   time.Duration
	streams     int // streaming RPCs of all clients

	// Readers and writers each have their own calls and turns.
	calls        int           // unary RPCs that are held
	turns        int           // unary RPCs that are being read and answered
	arrival      time.Duration // the time for a request to arrive once it has its turn
	requestParts int           // messages and list elements in a request

	configuration int // bytes of JSON in the configuration
	getBytes      int // bytes of JSON in the answer to a Get
	getUpdates    int
	forecast      time.Duration // the time for a zone's dry run

	subscriptions int // subscribed paths of all clients
	nodes         int // nodes of the model that all those paths stand for
	entries       int // LSPs and routes that all subscriptions remember having sent
}

func defaultLimits() limits {
	return limits{
		connections:   512,
		handshake:     20 * time.Second,
		streams:       4096,
		calls:         1024,
		turns:         16,
		arrival:       2 * time.Minute,
		requestParts:  500_000,
		configuration: tree.MaxText,
		getBytes:      256 << 20,
		getUpdates:    200_000,
		forecast:      2 * time.Minute,
		subscriptions: 16_384,
		nodes:         maxNodes,
		entries:       2_000_000,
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
	s.of.used = used
	s.size = size
	return true
}

func (s *share) release() { s.resize(0) }

func (q *quota) inUse() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.used
}
