// Prune copies ygot's generated code from standard input to standard output,
// less two parts of its compressed schema. The lists of augments only repeat the
// tree, and their order differs from run to run. Each node's module prefix has no
// reader, and every router would take the time to unpack it.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "prune:", err)
		os.Exit(1)
	}
}

func run() error {
	const opening = "ySchema = []byte{"
	code, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(string(code), opening)
	literal, after, found := strings.Cut(rest, "}")
	if !found {
		return errors.New("the code has no " + opening)
	}
	schema, err := unpack(literal)
	if err == nil {
		schema, err = prune(schema)
	}
	if err == nil {
		literal, err = pack(schema)
	}
	if err == nil {
		_, err = fmt.Print(before, opening, literal, "}", after)
	}
	return err
}

// prune takes a goyang entry as JSON.
func prune(entry []byte) (_ []byte, err error) {
	var fields, children map[string]json.RawMessage
	if err := json.Unmarshal(entry, &fields); err != nil {
		return nil, err
	}
	delete(fields, "Prefix")
	delete(fields, "Augmented")
	if fields["Dir"] == nil {
		return json.Marshal(fields)
	}
	if err := json.Unmarshal(fields["Dir"], &children); err != nil {
		return nil, err
	}
	for name, child := range children {
		if children[name], err = prune(child); err != nil {
			return nil, err
		}
	}
	if fields["Dir"], err = json.Marshal(children); err != nil {
		return nil, err
	}
	return json.Marshal(fields)
}

func unpack(literal string) ([]byte, error) {
	digits := strings.NewReplacer("0x", "", ",", "", " ", "", "\t", "", "\n", "").Replace(literal)
	r, err := gzip.NewReader(hex.NewDecoder(strings.NewReader(digits)))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func pack(schema []byte) (string, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(schema); err != nil {
		return "", err
	}
	err := w.Close()
	literal := []byte("\n")
	for line := range slices.Chunk(packed.Bytes(), 16) {
		literal = append(literal, strings.ReplaceAll(fmt.Sprintf("% #x,\n", line), " ", ", ")...)
	}
	return string(literal), err
}
