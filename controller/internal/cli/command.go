// Package cli is a command line in the manner of a router's: keywords that may be
// abbreviated, Tab and ? to complete them, and a history.
//
// It knows no command of its own, and nothing of routers.
package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// MaxLine is the length of the longest line, in characters. The line editor takes one more, and drops the rest.
const MaxLine = 4095

var errLongLine = fmt.Errorf("the line is longer than the limit of %d characters", MaxLine)

// Command is a keyword, with either the keywords that may follow it or what it does.
type Command struct {
	Name string
	// Aliases are other spellings, which are taken and not offered.
	Aliases []string
	Help    string

	Next []*Command

	Parameters []Parameter
	Run        func(context.Context, *Input) error
}

// Parameter is a keyword ("detail"), a keyword and a value ("count N"), or a value alone ("PATH").
// Values that stand alone come in their order, and the others anywhere among them.
type Parameter struct {
	Keyword     string
	Placeholder string
	Help        string
	Required    bool
	// Complete returns what the value could be, given the parameters before it. It may be nil.
	Complete func(ctx context.Context, before *Input, typed string) []Completion
}

func (p *Parameter) name() string { return cmp.Or(p.Keyword, p.Placeholder) }

// Input is the parameters of one line, by their keyword or else their placeholder.
type Input struct {
	words map[string]Word
	// Secret is set by a command whose line must not be stored.
	Secret bool
}

// Has reports whether a parameter is given.
func (in *Input) Has(name string) bool {
	_, given := in.words[name]
	return given
}

// Word returns a parameter's value, which is empty if there is none.
func (in *Input) Word(name string) Word { return in.words[name] }

// parser is a line as far as it has been read.
type parser struct {
	command *Command
	input   *Input
	// awaited is the parameter whose keyword was the last word, so that its value is next.
	awaited *Parameter
}

func (c *Command) parse(words []Word) (*parser, error) {
	p := &parser{command: c, input: &Input{words: map[string]Word{}}}
	for _, word := range words {
		if word.Text == "|" && !word.quoted {
			return nil, word.Errorf("there are no pipes here: run the command with ssh or -c, and pipe its output")
		}
		take := p.takeParameter
		if p.command.Next != nil {
			take = p.takeKeyword
		}
		if err := take(word); err != nil {
			return nil, word.Errorf("%w", err)
		}
	}
	return p, nil
}

func (p *parser) takeKeyword(word Word) error {
	var names []string
	for _, next := range p.command.Next {
		if slices.Contains(next.Aliases, strings.ToLower(word.Text)) {
			p.command = next
			return nil
		}
		names = append(names, next.Name)
	}
	name, err := Expand(word.Text, names)
	if err != nil {
		return err
	}
	p.command = p.command.Next[slices.Index(names, name)]
	return nil
}

func (p *parser) takeParameter(word Word) error {
	if p.awaited != nil {
		p.input.words[p.awaited.Keyword] = word
		p.awaited = nil
		return nil
	}
	keywords, value := p.open()
	var names []string
	for _, parameter := range keywords {
		names = append(names, parameter.Keyword)
	}
	if value != nil && (word.quoted || Abbreviated(word.Text, names) == nil) {
		p.input.words[value.Placeholder] = word
		return nil
	}
	// The error does not show the word, which may be half of a password.
	if names == nil {
		return fmt.Errorf("%s takes no more words; a value with spaces needs quotes", p.command.Name)
	}
	name, err := Expand(word.Text, names)
	if err != nil {
		return err
	}
	if parameter := keywords[slices.Index(names, name)]; parameter.Placeholder != "" {
		p.awaited = parameter
	} else {
		p.input.words[name] = word
	}
	return nil
}

// open returns the parameters that may come next: those with a keyword, and the first without.
func (p *parser) open() (keywords []*Parameter, value *Parameter) {
	for i := range p.command.Parameters {
		switch parameter := &p.command.Parameters[i]; {
		case p.input.Has(parameter.name()):
		case parameter.Keyword != "":
			keywords = append(keywords, parameter)
		case value == nil:
			value = parameter
		}
	}
	return keywords, value
}

// missing returns what the line must still have, or "" if it is whole.
func (p *parser) missing() string {
	if p.awaited != nil {
		return p.awaited.Placeholder
	}
	if _, value := p.open(); value != nil && value.Required {
		return value.Placeholder
	}
	var names []string
	for _, next := range p.command.Next {
		names = append(names, next.Name)
	}
	return Alternatives(names)
}

// Execute runs one line, which may be empty or a comment that starts with # or !.
// It reports whether the line may be stored.
func (c *Command) Execute(ctx context.Context, line string) (storable bool, err error) {
	if utf8.RuneCountInString(line) > MaxLine {
		return false, errLongLine
	}
	words, open := split(line)
	if len(words) == 0 || isComment(line) {
		return false, nil
	}
	if open {
		return false, words[len(words)-1].Errorf("a quote is not closed")
	}
	p, err := c.parse(words)
	if err != nil {
		return false, err
	}
	if missing := p.missing(); missing != "" {
		end := Word{column: columnAt(line, words[len(words)-1].end) + 1}
		return false, end.Errorf("the command is not whole: want %s", missing)
	}
	err = p.command.Run(ctx, p.input)
	// A line that has failed is not stored, as it may have a secret at a mistyped path.
	return err == nil && !p.input.Secret, err
}

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "!")
}

// Usage is one whole command, as a manual writes it, and what it does.
type Usage struct{ Line, Help string }

// Usages lists the whole commands that follow from c.
func (c *Command) Usages() (all []Usage) {
	for _, next := range c.Next {
		for _, usage := range next.Usages() {
			all = append(all, Usage{strings.TrimSpace(c.Name + " " + usage.Line), usage.Help})
		}
	}
	if c.Next != nil {
		return all
	}
	words := []string{c.Name}
	for _, parameter := range c.Parameters {
		text := strings.TrimSpace(parameter.Keyword + " " + parameter.Placeholder)
		if !parameter.Required {
			text = "[" + text + "]"
		}
		words = append(words, text)
	}
	return []Usage{{strings.Join(words, " "), c.Help}}
}
