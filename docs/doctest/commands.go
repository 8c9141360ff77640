package doctest

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/shlex"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Reference renders a program's help as a page.
func Reference(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, "# Reference of %s\n\n", root.Name())
	fmt.Fprintf(&page, "This is what `--help` prints. [%s](../%[1]s.md) explains how the commands work.\n", root.Name())
	describe(&page, root)
	return page.String()
}

func describe(page *strings.Builder, cmd *cobra.Command) {
	if !cmd.HasParent() || !cmd.HasSubCommands() { // a group has nothing to say
		fmt.Fprintf(page, "\n## %s\n\n", cmd.CommandPath())
		if cmd.HasParent() && cmd.Use != cmd.Name() {
			fmt.Fprintf(page, "`%s %s`\n\n", cmd.Parent().CommandPath(), cmd.Use)
		}
		for paragraph := range strings.SplitSeq(cmp.Or(cmd.Long, cmd.Short+"."), "\n\n") {
			fmt.Fprintf(page, "%s\n\n", Cell(paragraph))
		}
		if cmd.HasAvailableLocalFlags() {
			page.WriteString("| Flag | Meaning |\n|---|---|\n")
			cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { page.WriteString(flagRow(flag)) })
			page.WriteString("\n")
		}
		fmt.Fprintf(page, "```sh\n%s\n```\n", regexp.MustCompile(`(?m)^  `).ReplaceAllString(cmd.Example, ""))
	}
	for _, sub := range cmd.Commands() {
		if !sub.Hidden {
			describe(page, sub)
		}
	}
}

// flagRow splits the flag's line of help, as pflag alone knows which defaults are worth showing.
func flagRow(flag *pflag.Flag) string {
	var alone pflag.FlagSet
	alone.AddFlag(flag)
	name, meaning, found := strings.Cut(strings.TrimSpace(alone.FlagUsages()), "  ")
	if !found { // it is hidden
		return ""
	}
	return fmt.Sprintf("| `%s` | %s |\n", Cell(name), Cell(meaning))
}

// CheckCommands parses each command line of a program in the manual's blocks
// of code, without running it: its command and flags must exist, and its values
// and arguments be valid. Each line gets a new root, since parsing changes one.
func CheckCommands(t *testing.T, newRoot func() *cobra.Command) {
	t.Helper()
	const (
		before    = `(?m)(?:^ *|^\$ |[|;] |&& )(?:sudo )?(?:\S*bin/)?` // where a command may start
		arguments = `( (?:'[^'\n]*'|[^|>)#&\n])*)`                     // up to a pipe, redirection or comment
	)
	line := regexp.MustCompile(before + newRoot().Name() + arguments)
	count := 0
	for _, page := range Pages(t) {
		for _, block := range page.Blocks() {
			for _, m := range line.FindAllStringSubmatch(strings.ReplaceAll(block.Text, "\\\n", ""), -1) {
				count++
				if err := parse(newRoot(), m[1]); err != nil {
					t.Errorf("%s: %s: %v", page.Path, strings.TrimSpace(m[0]), err)
				}
			}
		}
	}
	if count == 0 {
		t.Error("the manual has no command")
	}
}

func parse(root *cobra.Command, line string) error {
	words, err := shlex.Split(line)
	if err != nil {
		return err
	}
	root.InitDefaultCompletionCmd()
	root.InitDefaultVersionFlag()
	cmd, rest, err := root.Find(words)
	if err != nil {
		return err
	}
	cmd.InitDefaultHelpFlag()
	if cmd.HasParent() && cmd.HasSubCommands() && !slices.Contains(rest, "--help") {
		return fmt.Errorf("%s has no such command", cmd.CommandPath())
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	return cmp.Or(cmd.ValidateArgs(cmd.Flags().Args()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
}
