package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"isis-ttz/controller/internal/printable"
)

// Completion is one thing that may be typed next.
type Completion struct {
	// Text is the whole word. It is empty for a hint, which is only shown.
	Text string
	// Label is what the list shows in place of Text, if anything.
	Label string
	Help  string
	// Unfinished is set if the word goes on, so that no space follows it.
	Unfinished bool
}

// Starting keeps the hints, and the completions that start with what is typed.
func Starting(typed string, all []Completion) []Completion {
	return slices.DeleteFunc(all, func(c Completion) bool { return c.Text != "" && !hasPrefixFold(c.Text, typed) })
}

// completions returns the word that is being typed at the end of a line, and what it could become.
func (c *Command) completions(ctx context.Context, line string) (typed Word, all []Completion, err error) {
	words, _ := split(line)
	typed = Word{start: len(line), column: columnAt(line, len(line))}
	if last := len(words) - 1; last >= 0 && words[last].end == len(line) {
		typed = words[last]
		words = words[:last]
	}
	p, err := c.parse(words)
	if err != nil {
		return typed, nil, err
	}
	if p.awaited != nil {
		return typed, p.awaited.completions(ctx, p.input, typed.Text), nil
	}
	for _, next := range p.command.Next {
		all = append(all, Completion{Text: next.Name, Help: next.Help})
	}
	keywords, value := p.open()
	for _, parameter := range keywords {
		all = append(all, Completion{Text: parameter.Keyword, Help: parameter.Help})
	}
	all = Starting(typed.Text, all)
	if value != nil {
		all = append(value.completions(ctx, p.input, typed.Text), all...)
	}
	if typed.Text == "" && p.missing() == "" && (value == nil || value.Complete == nil) {
		all = append(all, Completion{Label: "<Enter>", Help: p.command.Help})
	}
	return typed, all, nil
}

func (p *Parameter) completions(ctx context.Context, before *Input, typed string) []Completion {
	if p.Complete == nil {
		return []Completion{{Label: p.Placeholder, Help: p.Help}}
	}
	// What a router has sent is put on the line only if a terminal would show it as it is.
	return slices.DeleteFunc(p.Complete(ctx, before, typed), func(c Completion) bool {
		return printable.Text(c.Text) != c.Text
	})
}

// extension returns what Tab types in place of a word: all that the completions have in common.
func extension(typed Word, all []Completion) string {
	all = slices.DeleteFunc(slices.Clone(all), func(c Completion) bool { return c.Text == "" })
	if len(all) == 0 {
		return ""
	}
	if len(all) == 1 && !all[0].Unfinished {
		return quoted(all[0].Text) + " "
	}
	common := all[0].Text
	for _, c := range all {
		for !strings.HasPrefix(c.Text, common) {
			_, size := utf8.DecodeLastRuneInString(common)
			common = common[:len(common)-size]
		}
	}
	// The start of a word cannot be put in quotes, so one that needs them is left to the user.
	if words, _ := split(common); len(common) <= len(typed.Text) || len(words) != 1 || words[0].Text != common {
		return ""
	}
	return common
}

// maxListed is how many completions are listed at once.
const maxListed = 100

// listing has a line for each completion, with its help cut to the terminal's width.
func listing(all []Completion, width int) string {
	if len(all) == 0 {
		return "  (nothing starts like that)\n"
	}
	if len(all) > maxListed {
		all = append(all[:maxListed:maxListed], Completion{Label: "...", Help: "Type more, to see the others"})
	}
	label := func(c Completion) string { return printable.Text(cmp.Or(c.Label, c.Text)) }
	labelWidth := 0
	for _, c := range all {
		labelWidth = max(labelWidth, utf8.RuneCountInString(label(c)))
	}
	var text strings.Builder
	for _, c := range all {
		padding := strings.Repeat(" ", labelWidth-utf8.RuneCountInString(label(c)))
		line := []rune("  " + label(c) + padding + "  " + printable.Text(strings.Join(strings.Fields(c.Help), " ")))
		if room := max(width-1, labelWidth+8); len(line) > room && len(all) > 1 {
			line = append(line[:room-3], []rune("...")...)
		}
		text.WriteString(strings.TrimRight(string(line), " ") + "\n")
	}
	return text.String()
}
