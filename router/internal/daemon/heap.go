package daemon

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/sirupsen/logrus"
)

// logHeapSize answers each request with the size of the heap with no garbage in it.
// No metric gives that: what a collection leaves includes the pools of buffers,
// and whatever call was being served just then.
func logHeapSize(ctx context.Context, log logrus.FieldLogger, requests <-chan os.Signal) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-requests:
		}
		runtime.GC()
		debug.FreeOSMemory() // a second collection, which empties the pools
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		log.Infof("the live heap has %d bytes", stats.HeapAlloc)
	}
}
