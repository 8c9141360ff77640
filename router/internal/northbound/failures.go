package northbound

import (
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// An address may try maxFailures wrong logins in any failureWindow.
const (
	maxFailures   = 10
	failureWindow = time.Minute
	// Beyond this many addresses with failures, all others count as one.
	maxFailingAddresses = 4096
)

// failures slows the guessing of passwords. One wrong login counts once however
// often it is repeated, so a collector with a stale password does not lock out
// the other clients on its machine. The zero value is ready.
type failures struct {
	mu     sync.Mutex
	recent map[netip.Addr][]failure // the oldest first
	swept  time.Time
}

type failure struct {
	login loginDigest
	at    time.Time
}

// left returns how much longer a failure counts.
func (f failure) left(now time.Time) time.Duration { return failureWindow - now.Sub(f.at) }

// try notes a login. If it returns a time to wait, the client must not learn
// whether the login was right.
func (f *failures) try(from netip.Addr, login loginDigest, right bool, now time.Time) time.Duration {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.recent == nil {
		f.recent = map[netip.Addr][]failure{}
	}
	if now.Sub(f.swept) > failureWindow {
		f.swept = now
		maps.DeleteFunc(f.recent, func(_ netip.Addr, all []failure) bool { return all[len(all)-1].left(now) <= 0 })
	}
	if f.recent[from] == nil && len(f.recent) >= maxFailingAddresses {
		from = netip.Addr{}
	}
	recent := f.recent[from]
	for len(recent) > 0 && recent[0].left(now) <= 0 {
		recent = recent[1:]
	}
	if len(recent) >= maxFailures {
		return recent[0].left(now)
	}
	if !right && !slices.ContainsFunc(recent, func(old failure) bool { return old.login == login }) {
		f.recent[from] = append(recent, failure{login, now})
	}
	return 0
}
