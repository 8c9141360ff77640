package startup

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// YAML writes configuration that came as JSON in the manner of a startup file.
func YAML(config json.RawMessage) ([]byte, error) {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(config))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return nil, err
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(yamlOf(value)), encoder.Close()); err != nil {
		return nil, err
	}
	return text.Bytes(), nil
}

// yamlOf lays out a JSON value for people: no module prefixes on names, and in
// each mapping the keys and leaves before the subtrees.
func yamlOf(value any) *yaml.Node {
	switch value := value.(type) {
	case map[string]any:
		var pairs [][]*yaml.Node
		for name, member := range value {
			pairs = append(pairs, []*yaml.Node{yamlOf(name[strings.IndexByte(name, ':')+1:]), yamlOf(member)})
		}
		slices.SortFunc(pairs, func(a, b []*yaml.Node) int {
			return cmp.Or(cmp.Compare(b[1].Kind, a[1].Kind), cmp.Compare(a[0].Value, b[0].Value))
		})
		return &yaml.Node{Kind: yaml.MappingNode, Content: slices.Concat(pairs...)}
	case []any:
		list := &yaml.Node{Kind: yaml.SequenceNode}
		for _, item := range value {
			list.Content = append(list.Content, yamlOf(item))
		}
		return list
	case string:
		text := new(yaml.Node)
		text.SetString(value)
		return text
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(value)}
}
