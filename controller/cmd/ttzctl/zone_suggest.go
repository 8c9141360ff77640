package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/plan"
)

func zoneSuggestCommand(out *console, loc *locator) *cobra.Command {
	var w plan.Constraints
	cmd := &cobra.Command{
		Use:   "suggest",
		Short: "Propose zones that hide much and stretch paths little",
		Long: `Search the ttzd routers that are in no zone for connected sets that share no
router. Of those within --max-stretch, the ones that hide the most nodes and links
come first. The stretch is that of the paths between loopbacks, with that zone
alone hidden as a virtual node. Nothing is changed.
Exit status: 0 there is a suggestion, 1 there is none.`,
		Example: "  sudo ttzctl zone suggest --max-stretch 5",
		Args:    arguments(0, 0),
		PreRunE: func(*cobra.Command, []string) error {
			switch {
			case w.Level != 1 && w.Level != 2:
				return fmt.Errorf("--level is %d: want 1 or 2", w.Level)
			case w.Count < 1:
				return fmt.Errorf("--count is %d: want at least 1", w.Count)
			case w.MaxMembers < 0 || w.MaxMembers == 1:
				return fmt.Errorf("--max-members is %d: want at least 2", w.MaxMembers)
			case w.MaxStretch >= 0:
				// The test is this way round so that NaN fails it.
				return nil
			}
			return fmt.Errorf("--max-stretch is %v: want a percentage from 0 up", w.MaxStretch)
		},
		RunE: loc.onFabric(func(ctx context.Context, f *fabric.Fabric, _ []string) error {
			found, err := plan.Suggest(ctx, f, w)
			why := fmt.Sprintf("No zone stays within a mean stretch of %v%%. "+
				"--max-stretch allows more, and a mesh stretches nothing.", w.MaxStretch)
			if errors.Is(err, plan.ErrNoneFree) {
				why = fmt.Sprintf("There is nothing to suggest: %v.", err)
			} else if err != nil {
				return err
			}
			return showSuggestions(out, loc, found, why)
		}),
	}
	flags := cmd.Flags()
	flags.Uint8Var((*uint8)(&w.Level), "level", 2, "the IS-IS `LEVEL`: 1 or 2")
	flags.IntVar(&w.Count, "count", 5, "suggest at most `N` zones")
	flags.IntVar(&w.MaxMembers, "max-members", 0,
		"at most `N` routers in a zone (default half of the level's, and 200 at most)")
	flags.Float64Var(&w.MaxStretch, "max-stretch", 10, "the `PERCENT` by which a zone may lengthen paths on average")
	return cmd
}

func showSuggestions(out *console, loc *locator, found []plan.Suggestion, whyNone string) error {
	type suggestion struct {
		plan.Suggestion
		Command string `json:"command"`
	}
	all := []suggestion{}
	for _, s := range found {
		all = append(all, suggestion{s, loc.createCommandLine(s)})
	}
	err := out.result(all, func() {
		if len(all) == 0 {
			out.say("%s", whyNone)
			return
		}
		t := out.table("ZONE", "MEMBERS", "EDGES", "NODES OUTSIDE", "LINKS OUTSIDE", "MEAN STRETCH", "WORST")
		for _, s := range all {
			t.row(s.Zone, len(s.Members), s.Edges,
				fmt.Sprint(s.Before.Nodes, " > ", s.After.Nodes), fmt.Sprint(s.Before.Links, " > ", s.After.Links),
				fmt.Sprintf("%.1f%%", s.MeanPercent), fmt.Sprintf("%.0f%%", s.WorstPercent))
		}
		t.end()
		out.blank()
		for _, s := range all {
			out.say("%s", s.Command)
		}
		out.blank()
		out.say("A new zone stays visible. Then 'ttzctl plan ZONE' has the figures for every prefix.")
	})
	if err == nil && len(all) == 0 {
		return exitError(exitNo)
	}
	return err
}

// createCommandLine finds the routers where this command found them.
func (loc *locator) createCommandLine(s plan.Suggestion) string {
	words := []string{"ttzctl", "zone", "create", fmt.Sprint(s.Zone), "--members", strings.Join(s.Members, ",")}
	flag := func(name, value string) {
		if value != "" {
			words = append(words, name, value)
		}
	}
	flag("--level", choose(s.Level == 1, "1", ""))
	flag("-t", loc.topology)
	flag("-i", loc.inventoryFile)
	for _, file := range loc.vars {
		flag("--vars", file)
	}
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

// plainWord is one that no shell gives a meaning.
var plainWord = regexp.MustCompile(`^[\w./,:@+-]+$`)
