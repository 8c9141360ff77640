package daemon

import (
	"bytes"
	"io"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

const (
	logQueueLines = 1024
	logFlushLimit = 2 * time.Second
)

func logLevel(level config.LogLevel, unset logrus.Level) logrus.Level {
	return [...]logrus.Level{
		config.LogUnset:   unset,
		config.LogError:   logrus.ErrorLevel,
		config.LogWarning: logrus.WarnLevel,
		config.LogInfo:    logrus.InfoLevel,
		config.LogDebug:   logrus.DebugLevel,
	}[level]
}

func logEvent(log *logrus.Logger, e state.Event) {
	entry := logrus.NewEntry(log)
	if e.Interface != "" {
		entry = entry.WithField("interface", e.Interface)
	}
	entry.Log(logLevel(e.Severity, logrus.InfoLevel), e.Message)
}

// A logQueue stands between the logger and its output, so that a full pipe or
// a paused terminal costs log lines and not adjacencies.
type logQueue struct {
	lines chan []byte // a nil line ends the queue
	lost  atomic.Int64
}

func (q *logQueue) Write(line []byte) (int, error) {
	select {
	case q.lines <- bytes.Clone(line):
	default:
		q.lost.Add(1)
	}
	return len(line), nil
}

func (q *logQueue) drain(log *logrus.Logger, out io.Writer) {
	for line := <-q.lines; line != nil; line = <-q.lines {
		_, _ = out.Write(line) // there is nowhere to report a failure
		if len(q.lines) == 0 && q.lost.Load() > 0 {
			log.WithField("lines", q.lost.Swap(0)).Error("the log's reader was too slow, and lines were lost")
		}
	}
}

// queueLog puts a queue before the logger's output, until undo is called.
func queueLog(log *logrus.Logger) (undo func()) {
	out := log.Out
	q := &logQueue{lines: make(chan []byte, logQueueLines)}
	log.SetOutput(q)
	drained := make(chan struct{})
	go func() {
		q.drain(log, out)
		close(drained)
	}()
	return func() {
		log.SetOutput(out)
		// The queue is not closed: a Set that is still under way may write to it.
		limit := time.After(logFlushLimit)
		select {
		case q.lines <- nil:
		case <-limit:
			return
		}
		select {
		case <-drained:
		case <-limit:
		}
	}
}

// auditLog writes where log does, whatever level that is given: a Set must not
// be able to turn off its own record.
func auditLog(log *logrus.Logger) *logrus.Logger {
	audit := logrus.New()
	audit.Out, audit.Formatter = log.Out, log.Formatter
	return audit
}
