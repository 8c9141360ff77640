// Package lab embeds the example labs, so that ttzctl can run them anywhere.
// The end-to-end tests are in the packages below lab/test.
//
// The Go names here are no public API.
package lab

import (
	"embed"
	"io/fs"
	"os"
	"path/filepath"
)

//go:embed ttz600/ttz600.clab.yml ttz600/frr ttz600/ttzd
//go:embed area-proxy/area-proxy.clab.yml area-proxy/frr area-proxy/ttzd
//go:embed bgp/bgp.clab.yml bgp/frr bgp/ttzd
var files embed.FS

// Write copies an example lab into dir, and returns the path of its topology file.
func Write(name, dir string) (string, error) {
	example, err := fs.Sub(files, name)
	if err != nil {
		return "", err
	}
	return filepath.Join(dir, name+".clab.yml"), os.CopyFS(dir, example)
}
