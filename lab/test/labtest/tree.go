package labtest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// tree is YAML that is built up in layers.
type tree struct {
	value map[string]any
	err   error
}

// add merges YAML into the tree. A %v of another tree stands for its value.
func (t *tree) add(format string, args ...any) *tree {
	for i, arg := range args {
		if part, ok := arg.(*tree); ok {
			var node yaml.Node
			err := node.Encode(part.value)
			node.Style = yaml.FlowStyle
			text, textErr := yaml.Marshal(&node)
			args[i] = string(text)
			t.err = errors.Join(t.err, part.err, err, textErr)
		}
	}
	var layer map[string]any
	t.err = errors.Join(t.err, yaml.Unmarshal([]byte(dedent(fmt.Sprintf(format, args...))), &layer))
	if layer != nil {
		t.value = merge(t.value, layer).(map[string]any)
	}
	return t
}

// dedent lets YAML be indented with tabs, along with the Go code around it.
func dedent(text string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = strings.TrimLeft(lines[i], "\t")
	}
	return strings.Join(lines, "\n")
}

// merge lays one YAML value over another. A null removes a member.
func merge(base, overlay any) any {
	switch overlay := overlay.(type) {
	case map[string]any:
		merged, _ := base.(map[string]any)
		if merged == nil {
			merged = map[string]any{}
		}
		for name, value := range overlay {
			merged[name] = merge(merged[name], value)
			if value == nil {
				delete(merged, name)
			}
		}
		return merged
	case []any:
		merged, _ := base.([]any)
		for _, entry := range overlay {
			if _, isEntry := entry.(map[string]any); !isEntry {
				return overlay // a leaf-list
			}
			if i := slices.IndexFunc(merged, func(old any) bool { return keyOf(old) == keyOf(entry) }); i >= 0 {
				merged[i] = merge(merged[i], entry)
			} else {
				merged = append(merged, entry)
			}
		}
		return merged
	}
	return overlay
}

// keyOf returns the keys of a list entry, which are its only leaves, or else all of it.
func keyOf(entry any) string {
	keys := map[string]any{}
	for name, value := range entry.(map[string]any) {
		if _, isContainer := value.(map[string]any); !isContainer {
			keys[name] = value
		}
	}
	if len(keys) == 0 {
		return fmt.Sprint(entry)
	}
	return fmt.Sprint(keys)
}
