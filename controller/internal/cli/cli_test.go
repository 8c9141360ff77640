package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

// router has a few commands, which note how they were called.
func router() (root *Command, calls *[]string) {
	calls = new([]string)
	leaf := func(name string, parameters ...Parameter) *Command {
		run := func(_ context.Context, in *Input) error {
			call := name
			for _, p := range parameters {
				if in.Has(p.name()) && p.Placeholder == "" {
					call += " " + p.Keyword
				} else if in.Has(p.name()) {
					call += fmt.Sprintf(" %s=%s", p.name(), in.Word(p.name()).Text)
				}
			}
			*calls = append(*calls, call)
			in.Secret = in.Word("PATH").Text == "key"
			return nil
		}
		return &Command{Name: name, Help: "About " + name, Parameters: parameters, Run: run}
	}
	names := func(_ context.Context, _ *Input, typed string) []Completion {
		return Starting(typed, []Completion{
			{Label: "<name>", Help: "A name"},
			{Text: "to core"},
			{Text: "edge-é"},
			{Text: "edge-è"},
			{Text: "x\x1b[2J"},
		})
	}
	neighbor := leaf("neighbor", Parameter{Keyword: "detail"}, Parameter{Placeholder: "NAME"})
	neighbor.Aliases = []string{"neighbours"}
	return &Command{Next: []*Command{
		{Name: "show", Next: []*Command{leaf("ip"), leaf("ipv6"), neighbor}},
		leaf("set", Parameter{Placeholder: "PATH", Required: true}, Parameter{Placeholder: "VALUE", Complete: names}),
		leaf("ping", Parameter{Placeholder: "TO", Required: true}, Parameter{Keyword: "count", Placeholder: "N"}),
		{Name: "exit", Run: func(context.Context, *Input) error { return ErrExit }},
	}}, calls
}

func TestLines(t *testing.T) {
	for line, want := range map[string]string{
		"":                          "",
		" ! it's a comment":         "",
		"# set a b":                 "",
		"sh ip":                     "ip",
		"  SHOW\u00a0ipv\t":         "ipv6",
		"sh neighbours":             "neighbor",
		"sh n r1 d":                 "neighbor detail NAME=r1",
		"sh n 'd'":                  "neighbor NAME=d",
		"p c 3 r1":                  "ping TO=r1 count=3",
		`set a[k=b c]/d [x, "y z"]`: `set PATH=a[k=b c]/d VALUE=[x, "y z"]`,
		`set a[k=b\] c] d`:          `set PATH=a[k=b\] c] VALUE=d`,
		`set a[k=b\\] c`:            `set PATH=a[k=b\\] VALUE=c`,
		`set a "it's [a"b"`:         `set PATH=a VALUE=it's [a"b`,
		`set a bob's-to-al's`:       `set PATH=a VALUE=bob's-to-al's`,
		`set a '|'`:                 `set PATH=a VALUE=|`,
		"set a ''":                  "set PATH=a VALUE=",

		"s":                                   `column 1: "s" is ambiguous: it could be show or set`,
		"show route":                          `column 6: "route" is not known here: want ip, ipv6 or neighbor`,
		"show ''":                             `column 6: "" is not known here: want ip, ipv6 or neighbor`,
		"show":                                "column 6: the command is not whole: want ip, ipv6 or neighbor",
		"set ":                                "column 5: the command is not whole: want PATH",
		"ping r1 count":                       "column 15: the command is not whole: want N",
		"ping é 3":                            `column 8: "3" is not known here: want count`,
		"set a two words":                     "column 11: set takes no more words; a value with spaces needs quotes",
		"set a 'open":                         "column 7: a quote is not closed",
		"#" + strings.Repeat("é", MaxLine-1):  "",
		"set " + strings.Repeat("a", MaxLine): "the line is longer than the limit of 4095 characters",
	} {
		root, calls := router()
		if _, err := root.Execute(t.Context(), line); err != nil {
			*calls = append(*calls, err.Error())
		}
		if got := strings.Join(*calls, "\n"); got != want {
			t.Errorf("%.80q:\n got %s\nwant %s", line, got, want)
		}
	}
}

func TestOnlyLinesThatWorkAndHaveNoSecretAreStored(t *testing.T) {
	root, _ := router()
	for line, want := range map[string]bool{"set name x": true, "set key x": false, "st key x": false} {
		if got, _ := root.Execute(t.Context(), line); got != want {
			t.Errorf("%q: storable is %t", line, got)
		}
	}
}

func TestScripts(t *testing.T) {
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeffsh ip\r\nset a é\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for script, want := range map[string]string{
		"sh ip\n\nset a é":                  "ip; set PATH=a VALUE=é",
		"\ufeffsh ip\r\nset a é\r\n":        "ip; set PATH=a VALUE=é",
		"# a\rsh ip\rset a é\r":             "ip; set PATH=a VALUE=é",
		string(wide):                        "ip; set PATH=a VALUE=é",
		"sh ip\nexit\nsh ipv6":              "ip",
		"sh ip\n\nset\nsh ipv6":             "ip; line 3: column 5: the command is not whole: want PATH",
		"set a \xe9":                        "line 1: not UTF-8 text: save the file as UTF-8",
		"\n" + strings.Repeat("a", 100_000): "line 2: the line is longer than the limit of 4095 characters",
	} {
		root, calls := router()
		if err := (&Session{Commands: root}).RunScript(t.Context(), strings.NewReader(script)); err != nil {
			*calls = append(*calls, err.Error())
		}
		if got := strings.Join(*calls, "; "); got != want {
			t.Errorf("%.80q:\n got %s\nwant %s", script, got, want)
		}
	}
}

func TestAScriptThatWaitsForInputCanBeInterrupted(t *testing.T) {
	input, feed := io.Pipe()
	defer feed.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := new(Session).RunScript(ctx, input); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestKeys(t *testing.T) {
	for _, c := range []struct{ keys, line, shown string }{
		{"sh\tn\t", "show neighbor ", ""},
		{"show i\t\t", "show ip", "  ip    About ip\r\n  ipv6  About ipv6\r\n"},
		{"show n ?", "show n ", "# show n ?\r\n  NAME\r\n  detail\r\n  <Enter>  About neighbor\r\n"},
		{"shw ?", "shw ", `column 1: "shw" is not known here`},
		{"z\t", "z", "nothing starts like that"},
		{"set a t\t", `set a "to core" `, ""},
		{"set a e\t", "set a edge-", ""},
		{"set a x\t", "set a x", "<name>  A name"},
		{"set a 'why?'", "set a 'why?'", ""},
		{"\x1b[200~set a why?\x1b[201~", "set a why?", ""},
		{"sh ip\x01\x06\x06\t", "show  ip", ""},
		{"show ip\x03exit", "exit", "# show ip^C\r\n"},
		{"\x1b[A\x1b[A", "older", ""},
	} {
		root, _ := router()
		var screen strings.Builder
		past := &history{lines: []string{"older", "newer"}}
		e := newEditor(strings.NewReader(c.keys+"\r"), &screen, root, past, func() (int, int) { return 80, 24 })
		line, err := e.readLine(t.Context(), "# ")
		rightScreen := strings.Contains(screen.String(), c.shown) && !strings.Contains(screen.String(), "\x1b[2J")
		if line.text != c.line || err != nil || !rightScreen {
			t.Errorf("%q gives the line %q (%v) and the screen %q; want %q and %q",
				c.keys, line.text, err, &screen, c.line, c.shown)
		}
	}
}

func TestALineThatTheEditorHasCutIsRefused(t *testing.T) {
	root, calls := router()
	keys := strings.NewReader("set a " + strings.Repeat("b", 2*MaxLine) + "\r")
	line, err := newEditor(keys, io.Discard, root, new(history), func() (int, int) {
		return 80, 24
	}).readLine(t.Context(), "")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := root.Execute(t.Context(), line.text); !errors.Is(err, errLongLine) || len(*calls) > 0 {
		t.Errorf("got %v, and the calls %.80q", err, *calls)
	}
}

func TestTheHistoryKeepsItsLatestLines(t *testing.T) {
	file := filepath.Join(t.TempDir(), "history")
	h, err := openHistory(file)
	for i := range maxHistory + 10 {
		err = errors.Join(err, h.store(fmt.Sprint("line ", i)))
	}
	for range 2 { // the first cuts the file
		h, errOpen := openHistory(file)
		if err != nil || errOpen != nil || h.Len() != maxHistory || h.At(0) != fmt.Sprint("line ", maxHistory+9) {
			t.Fatalf("%d lines (%v, %v)", h.Len(), err, errOpen)
		}
	}
	if info, err := os.Stat(file); err != nil || info.Mode() != 0o600 {
		t.Errorf("the file is %v (%v)", info, err)
	}
}

func FuzzLine(f *testing.F) {
	for _, line := range []string{"sh n r1 d", `set a[k=b\] c] "it's"`, "ping é c"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		root, _ := router()
		_, _ = root.Execute(t.Context(), line)
		if typed, _, _ := root.completions(t.Context(), line); typed.start > len(line) {
			t.Errorf("the last word starts at %d", typed.start)
		}
		text := strings.ToValidUTF8(line, "")
		if strings.Contains(text, `"`) && strings.Contains(text, "'") {
			return // it may have no spelling
		}
		if words, open := split(quoted(text) + " next"); open || len(words) != 2 || words[0].Text != text {
			t.Errorf("%q in quotes is %+v", text, words)
		}
	})
}
