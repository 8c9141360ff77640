package northbound

import (
	"iter"
	"sync"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/protobuf/proto"

	"isis-ttz/router/internal/northbound/tree"
)

// maxNotification is the most changes in one message, which keeps it far below
// the 4 MiB that gRPC clients accept by default.
const maxNotification = 512

// sender lets the subscriptions of one RPC share its stream.
type sender struct {
	mu     sync.Mutex
	stream gnmi.GNMI_SubscribeServer
}

func (s *sender) send(response *gnmi.SubscribeResponse) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stream.Send(response)
}

func (s *sender) synced() error {
	return s.send(&gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_SyncResponse{SyncResponse: true}})
}

// The fields of gnmi.Notification and of gnmi.Update.
const (
	fieldUpdate = 4
	fieldDelete = 5
	fieldPath   = 1
	fieldVal    = 3
)

// notifier packs one subscription's changes into notifications.
type notifier struct {
	*sender
	encoding gnmi.Encoding
	// prefix is the same throughout an RPC: pygnmi joins the notifications up to
	// a sync response, and keeps only the prefix of the last.
	prefix *gnmi.Path

	paths   tree.PathEncoder
	batch   []byte // the encoded updates and deletes of the next notification
	changes int    // how many of them batch holds
	stamp   int64  // the timestamp of the last notification
}

// notify sends changes, and all that were added before them.
func (n *notifier) notify(now time.Time, changes iter.Seq[tree.Change]) error {
	if err := n.add(now, changes); err != nil {
		return err
	}
	return n.flush(now)
}

// add puts changes in the next notification, and sends only the notifications that are full.
func (n *notifier) add(now time.Time, changes iter.Seq[tree.Change]) (err error) {
	var update, value []byte
	for change := range changes {
		path := n.paths.Encode(change.Path[1+len(n.prefix.GetElem()):])
		if change.Leaf == nil {
			n.batch = tree.AppendField(n.batch, fieldDelete, path)
		} else {
			value, err = proto.MarshalOptions{}.MarshalAppend(value[:0], change.Leaf.Value(n.encoding))
			if err != nil {
				return err
			}
			update = tree.AppendField(tree.AppendField(update[:0], fieldPath, path), fieldVal, value)
			n.batch = tree.AppendField(n.batch, fieldUpdate, update)
		}
		n.changes++
		if n.changes == maxNotification {
			size := len(n.batch)
			if err := n.flush(now); err != nil {
				return err
			}
			n.batch = make([]byte, 0, size+size/8)
		}
	}
	return nil
}

func (n *notifier) flush(now time.Time) error {
	batch := n.batch
	changes := n.changes
	n.batch = nil
	n.changes = 0
	if changes == 0 {
		return nil
	}
	// A collector's cache drops an update that is older than what it has, so the
	// time does not follow a clock that is set back.
	n.stamp = max(now.UnixNano(), n.stamp+1)
	notification := &gnmi.Notification{Timestamp: n.stamp, Prefix: n.prefix}
	notification.ProtoReflect().SetUnknown(batch) // protobuf sends unknown fields as they are
	return n.send(&gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_Update{Update: notification}})
}
