package flood

import (
	"maps"
	"time"

	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
)

const (
	// MaxRequests is how many LSPs of a level a circuit remembers as asked for. Any more are asked for all the same.
	MaxRequests = 1 << 18
	// requestLifetime is how long a circuit waits for requested LSPs, after it last made a request or had one answered.
	requestLifetime = time.Minute
)

// requests are the LSPs that have been asked for on a circuit, and have not come yet.
//
// One may never come, as when it is purged meanwhile and the purge is lost. The next CSNP would show
// that, but the DIS hears none, and a point-to-point neighbour need send only one set. So requests run out.
type requests struct {
	ids    map[pdu.LSPID]bool
	expire time.Time
}

func (r *requests) add(now time.Time, id pdu.LSPID) {
	if r.ids == nil {
		r.ids = map[pdu.LSPID]bool{}
	}
	if len(r.ids) < MaxRequests {
		r.ids[id] = true
	}
	r.expire = now.Add(requestLifetime)
}

// answered notes that an LSP has come. If it was requested the others get more time, as a neighbour may send slowly.
func (r *requests) answered(now time.Time, id pdu.LSPID) {
	if r.ids[id] {
		delete(r.ids, id)
		r.expire = now.Add(requestLifetime)
	}
}

// dropRange forgets the requests from one LSP ID to another, both included.
func (r *requests) dropRange(first, last pdu.LSPID) {
	maps.DeleteFunc(r.ids, func(id pdu.LSPID, _ bool) bool { return id.Compare(first) >= 0 && id.Compare(last) <= 0 })
}

func (r *requests) dropExpired(is *instance.Instance) {
	if is.Due(r.expire) {
		*r = requests{}
	}
}

func (r *requests) pending(is *instance.Instance) bool { return len(r.ids) > 0 && !is.Due(r.expire) }

func (r *requests) deadline() time.Time {
	if len(r.ids) == 0 {
		return time.Time{}
	}
	return r.expire
}
