package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// outlivePipes lets a command clean up when the reader of its output has gone, as head does: the context ends, and
// the process lives on.
func (out *console) outlivePipes(parent context.Context) (ctx context.Context, release func()) {
	// The signal itself means nothing: a router that closes its connection causes it too.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGPIPE)
	ctx, cancel := context.WithCancelCause(parent)
	stdout := out.stdout
	if terminalWidth(stdout) == 0 {
		out.stdout = watchedWriter{stdout, cancel}
	}
	return ctx, func() {
		out.stdout = stdout
		cancel(nil)
		signal.Stop(signals)
	}
}

type watchedWriter struct {
	out    io.Writer
	failed func(error)
}

func (w watchedWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p)
	if err != nil {
		w.failed(err)
	}
	return n, err
}
