package store

import (
	"encoding/json"
	"errors"
)

// The files of the committed configuration.
const (
	ConfigFile = "config.json"
	// ReplacedConfigFile is the last one that a changed startup file overruled.
	ReplacedConfigFile = "config.replaced.json"
)

// Config is the configuration as it was last committed.
type Config struct {
	// Startup identifies the content of the startup file that the configuration
	// grew from. It is empty if there was none.
	Startup string `json:"startup-sha256,omitempty"`
	// Tree is RFC 7951 JSON, secrets included.
	Tree json.RawMessage `json:"config"`
}

type configFile struct {
	header
	Config
}

// Config returns the committed configuration, or nil if nothing has been committed.
func (s *Store) Config() (*Config, error) {
	file, err := load[configFile](s, ConfigFile)
	switch {
	case file == nil:
		return nil, err
	case len(file.Tree) == 0 || file.Tree[0] != '{':
		return nil, s.damaged(ConfigFile, errors.New("it has no config"))
	}
	return &file.Config, nil
}

// SaveConfig replaces the committed configuration.
func (s *Store) SaveConfig(c Config) error {
	return save(s, ConfigFile, configFile{header{formatVersion}, c})
}

// RetireConfig moves the committed configuration to [ReplacedConfigFile].
func (s *Store) RetireConfig() error { return s.rename(s.Path(ConfigFile), s.Path(ReplacedConfigFile)) }
