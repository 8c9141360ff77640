// Package modules holds the text of the YANG modules, for programs that do not
// need the code that is generated from them. The Go names here are no public API.
package modules

import (
	"embed"
	"errors"
	"io/fs"
	"maps"

	"github.com/openconfig/goyang/pkg/yang"
)

//go:embed *.yang
var files embed.FS

// Files holds each module as NAME.yang.
func Files() fs.FS { return files }

// Parse returns an entry whose children are the containers at the top of the data tree.
func Parse() (*yang.Entry, error) {
	list, err := files.ReadDir(".")
	if err != nil {
		return nil, err
	}
	parsed := yang.NewModules()
	for _, file := range list {
		text, err := files.ReadFile(file.Name())
		if err != nil {
			return nil, err
		}
		if err := parsed.Parse(string(text), file.Name()); err != nil {
			return nil, err
		}
	}
	if err := errors.Join(parsed.Process()...); err != nil {
		return nil, err
	}
	root := &yang.Entry{Dir: map[string]*yang.Entry{}}
	for _, module := range parsed.Modules {
		maps.Copy(root.Dir, yang.ToEntry(module).Dir)
	}
	return root, nil
}
