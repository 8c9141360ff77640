package bgp

import (
	"context"
	"log/slog"

	"github.com/sirupsen/logrus"
)

// logger passes GoBGP's log on to the router's.
type logger struct{ entry *logrus.Entry }

// Enabled leaves out debugging, which has a line for every path.
func (logger) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }

func (l logger) Handle(_ context.Context, r slog.Record) error {
	level := logrus.DebugLevel
	switch {
	case r.Message == "Closed an accepted connection":
		// Both ends have connected at once, as they often do (RFC 4271, 6.8).
		level = logrus.InfoLevel
	case r.Level >= slog.LevelError:
		level = logrus.ErrorLevel
	case r.Level >= slog.LevelWarn:
		level = logrus.WarnLevel
	case r.Message == "Peer Up" || r.Message == "Peer Down":
		level = logrus.InfoLevel
	}
	for field := range r.Attrs {
		l = l.with(field)
	}
	l.entry.Log(level, "BGP: "+r.Message)
	return nil
}

func (l logger) WithGroup(string) slog.Handler { return l }

func (l logger) WithAttrs(fields []slog.Attr) slog.Handler {
	for _, field := range fields {
		l = l.with(field)
	}
	return l
}

// with keeps only the fields that are known to be short, and to hold no configuration.
func (l logger) with(field slog.Attr) logger {
	name, known := map[string]string{
		"Key": "neighbor", "Reason": "reason", "Communicated-Reason": "text", "Code": "code", "Subcode": "subcode",
		"Family": "family", "Error": "error", "Err": "error", "error": "error",
	}[field.Key]
	if !known {
		return l
	}
	return logger{l.entry.WithField(name, field.Value.Resolve().String())}
}
