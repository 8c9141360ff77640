package northbound

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/store"
)

// Startup is the configuration that the router starts with.
type Startup struct {
	revision  *revision
	source    string // the file that the configuration was read from, if any
	digest    string // the SHA-256 of the startup file that the configuration is, or grew from
	overrules bool   // a changed startup file takes the place of the stored configuration
}

// Router is the typed configuration, which is valid.
func (s *Startup) Router() *config.Router { return s.revision.typed }

// Source is the file that the configuration was read from, or empty.
func (s *Startup) Source() string { return s.source }

// LoadConfig chooses between the startup file, if there is one, and the stored
// configuration. The stored one wins unless the file has changed since. Nothing
// is written until [New].
func LoadConfig(file string, st *store.Store, log logrus.FieldLogger) (*Startup, error) {
	stored, err := st.Config()
	if err != nil {
		return nil, err
	}
	var s Startup
	var text []byte
	if file != "" {
		if text, err = store.ReadFile(file, tree.MaxText); err != nil {
			return nil, fmt.Errorf("startup file: %w", err)
		}
		s.digest = fmt.Sprintf("%x", sha256.Sum256(text))
	}
	source := file
	reason := "using the startup file"
	switch {
	case stored == nil && file == "":
		reason = "starting with no configuration"
	case stored == nil:
	case file == "":
		source = st.Path(store.ConfigFile)
		reason = "using the stored configuration"
		text = stored.Tree
		s.digest = stored.Startup
	case stored.Startup == s.digest:
		source = st.Path(store.ConfigFile)
		reason = "using the stored configuration, as the startup file has not changed"
		text = stored.Tree
	default:
		reason = "using the startup file, as it has changed; the stored configuration moves to " +
			st.Path(store.ReplacedConfigFile)
		s.overrules = true
	}
	if s.revision, err = parseConfig(source, text); err != nil {
		return nil, err
	}
	// A copy or an editor that failed leaves an empty file.
	if s.overrules && len(bytes.TrimSpace(text)) == 0 {
		return nil, fmt.Errorf(
			"%s is empty, and would overrule the stored configuration; to start with none, write {} in it", file)
	}
	s.source = source
	if source != "" {
		log = log.WithField("file", source)
	}
	log.Info(reason)
	return &s, nil
}

// ReadConfig is [LoadConfig] for a router that has stored nothing.
func ReadConfig(file string) (*Startup, error) {
	text, err := store.ReadFile(file, tree.MaxText)
	if err != nil {
		return nil, err
	}
	r, err := parseConfig(file, text)
	if err != nil {
		return nil, err
	}
	return &Startup{revision: r, source: file}, nil
}

func parseConfig(file string, text []byte) (r *revision, err error) {
	written, err := tree.NewSchema().Parse(text)
	if err == nil {
		r, err = newRevision(written)
	}
	if placed, ok := errors.AsType[*tree.Error](err); ok && placed.Line > 0 {
		return nil, fmt.Errorf("%s:%d: %w", file, placed.Line, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return r, nil
}
