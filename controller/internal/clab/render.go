package clab

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"text/template/parse"

	"github.com/hellt/envsubst"

	"isis-ttz/controller/internal/yamlfile"
)

// render runs the file as a Go template and then substitutes environment
// variables. It also returns the name for errors to use, which says so when
// line numbers are no longer those of the file.
func render(file string, varsFiles []string) (text []byte, shown string, err error) {
	source, err := yamlfile.Read(file)
	if err != nil {
		return nil, "", err
	}
	tmpl, err := template.New(file).Funcs(templateFuncs()).Parse(string(source))
	if err != nil {
		return nil, "", err
	}
	const parts = "clab_templates/*.gotmpl"
	dir := os.DirFS(filepath.Dir(file))
	if found, _ := fs.Glob(dir, parts); len(found) > 0 {
		if _, err := tmpl.ParseFS(dir, parts); err != nil {
			return nil, "", err
		}
	}
	vars, err := readVars(file, varsFiles)
	if err != nil {
		return nil, "", err
	}
	for _, t := range tmpl.Templates() {
		markRounds(t.Root, true)
	}
	var out boundedBuffer
	if err := tmpl.Execute(&out, vars); err != nil {
		return nil, "", fmt.Errorf("%s: %w", file, err)
	}
	// As in containerlab, $1 and variables that are not set stay as they are.
	if text, err = envsubst.BytesRestrictedNoReplace(out.text, false, false, true, true); err != nil {
		return nil, "", fmt.Errorf("%s: environment variables: %w", file, err)
	}
	if newline := []byte("\n"); bytes.Count(text, newline) != bytes.Count(source, newline) {
		return text, file + " (rendered)", nil
	}
	return text, file, nil
}

// maxRounds bounds how often a template's loops and calls run, in all.
const maxRounds = 1_000_000

// markRounds starts the body of each loop and template with an empty text, which
// [boundedBuffer] counts: nothing else can stop a loop that writes nothing.
func markRounds(list *parse.ListNode, repeats bool) {
	if list == nil {
		return
	}
	for _, node := range list.Nodes {
		var branch parse.BranchNode
		switch node := node.(type) {
		case *parse.IfNode:
			branch = node.BranchNode
		case *parse.WithNode:
			branch = node.BranchNode
		case *parse.RangeNode:
			branch = node.BranchNode
		}
		markRounds(branch.List, node.Type() == parse.NodeRange)
		markRounds(branch.ElseList, false)
	}
	if repeats {
		list.Nodes = slices.Insert(list.Nodes, 0, parse.Node(&parse.TextNode{NodeType: parse.NodeText}))
	}
}

// boundedBuffer stops a template that runs too long, or writes more than a file may hold.
type boundedBuffer struct {
	text   []byte
	rounds int
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if p == nil {
		b.rounds++
		if b.rounds > maxRounds {
			return 0, fmt.Errorf("the template's loops and calls run more than %d times", maxRounds)
		}
	}
	if len(b.text)+len(p) > yamlfile.MaxSize {
		return 0, fmt.Errorf("the template writes more than %d MiB", yamlfile.MaxSize>>20)
	}
	b.text = append(b.text, p...)
	return len(p), nil
}

// readVars merges the files of variables, later ones winning. For lab.clab.yml
// they are by default lab.clab_vars.*, in YAML or JSON.
func readVars(file string, files []string) (map[string]any, error) {
	if len(files) == 0 {
		entries, err := os.ReadDir(filepath.Dir(file))
		if err != nil {
			return nil, err
		}
		stem := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + "_vars."
		for _, e := range entries {
			isYAMLOrJSON := slices.Contains([]string{".yml", ".yaml", ".json"}, filepath.Ext(e.Name()))
			if strings.HasPrefix(e.Name(), stem) && isYAMLOrJSON {
				files = append(files, filepath.Join(filepath.Dir(file), e.Name()))
			}
		}
	}
	vars := map[string]any{}
	for _, name := range files {
		text, err := yamlfile.Read(name)
		if err != nil {
			return nil, err
		}
		var more map[string]any
		if err := yamlfile.Decode(name, text, &more); err != nil {
			return nil, err
		}
		mergeVars(vars, more)
	}
	return vars, nil
}

func mergeVars(into, from map[string]any) {
	for key, value := range from {
		old, oldIsMap := into[key].(map[string]any)
		if more, isMap := value.(map[string]any); isMap && oldIsMap {
			mergeVars(old, more)
		} else {
			into[key] = value
		}
	}
}
