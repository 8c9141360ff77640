package generate

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"go.yaml.in/yaml/v3"

	"isis-ttz/controller/internal/network"
)

// File is the name of a generated lab's containerlab file.
const File = "lab.clab.yml"

// Write puts the lab's files in dir. Unless it may replace them, it writes
// nothing if any is there already, and the error is fs.ErrExist.
func (l *Lab) Write(dir string, replace bool) error {
	files, err := l.render()
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil && !replace {
			return fmt.Errorf("%s: %w", filepath.Join(dir, name), fs.ErrExist)
		}
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, files[name], 0o644); err != nil {
			return err
		}
	}
	return nil
}

// render returns the text of each file, by its path in the lab's folder.
func (l *Lab) render() (map[string][]byte, error) {
	all, err := template.New("").Funcs(template.FuncMap{"yaml": yamlText}).ParseFS(templates, "templates/*")
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	add := func(path, name string, data any) {
		var text bytes.Buffer
		err = errors.Join(err, all.ExecuteTemplate(&text, name+".tmpl", data))
		files[path] = text.Bytes()
	}
	add(File, "lab", l)
	for _, r := range l.Routers {
		if r.Role == network.TTZD {
			add("ttzd/"+r.Name+".yaml", "ttzd", r)
			continue
		}
		add("frr/"+r.Name+".conf", "frr", r)
		add("frr/daemons", "daemons", nil)
		// The name does not end in .conf, as the file of a router called vtysh does.
		add("frr/vtysh.cfg", "vtysh", nil)
	}
	return files, err
}

// yamlText quotes a name that YAML would take for something else, such as "no".
func yamlText(name string) (string, error) {
	text, err := yaml.Marshal(name)
	return strings.TrimSpace(string(text)), err
}
