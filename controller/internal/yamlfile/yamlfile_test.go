package yamlfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/heaptest"
)

func read(t *testing.T, content string) (string, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "f.yml")
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	text, err := Read(file)
	return string(text), err
}

func TestReadTakesWhatEditorsSave(t *testing.T) {
	for _, content := range []string{
		"a: é", "\xef\xbb\xbfa: é", "\xff\xfea\x00:\x00 \x00\xe9\x00", "\xfe\xff\x00a\x00:\x00 \x00\xe9",
	} {
		if got, err := read(t, content); got != "a: é" || err != nil {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
	if _, err := read(t, "a: b\nc: \xe9"); err == nil || !strings.Contains(err.Error(), "f.yml:2: not UTF-8") {
		t.Errorf("Latin-1: %v", err)
	}
}

func TestReadHasALimit(t *testing.T) {
	if _, err := read(t, strings.Repeat("#", MaxSize)); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	over := strings.Repeat("#", MaxSize+1)
	heaptest.Within(t, 80, func() {
		if _, err := read(t, over); err == nil || !strings.Contains(err.Error(), "larger than 16 MiB") {
			t.Errorf("over the limit: %v", err)
		}
	})
}

// It shrinks to half its size as UTF-8, and a pipe cannot tell how much was read.
func TestLongUTF16FromAPipeIsNotCutShort(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	go func() {
		defer w.Close()
		_, _ = w.WriteString("\xff\xfe" + strings.Repeat("#\x00", MaxSize/2)) // the reader may stop first
	}()
	_, err = Read(fmt.Sprint("/dev/fd/", r.Fd()))
	if err == nil || !strings.Contains(err.Error(), "larger than 16 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestDecodeHasLimits(t *testing.T) {
	var keys strings.Builder
	for i := range MaxKeys {
		fmt.Fprintf(&keys, "k%d:\n", i)
	}
	var got map[string]any
	if err := Decode("f", []byte(keys.String()), &got); err != nil || len(got) != MaxKeys {
		t.Errorf("at the limit: %d keys, %v", len(got), err)
	}
	for text, want := range map[string]string{
		keys.String() + "more:":            "f:1: this mapping has more than the limit of 5000 keys",
		strings.Repeat("k:\n", MaxKeys):    `f:2: mapping key "k" already defined at line 1`,
		strings.Repeat("- a\n", MaxSize/4): "f:2000001: it has more than the limit of 2000000 items",
		"a: &a [*a]":                       "f:1: it is nested deeper than the limit of 64",
		"a: b\n---\nc: d":                  "f:2: a second YAML document",
	} {
		raw := []byte(text)
		heaptest.Within(t, 16, func() {
			if err := Decode("f", raw, &got); err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		})
	}
}
