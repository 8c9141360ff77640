package main

import (
	"context"
	"errors"
	"fmt"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/frr"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/schema"
	"isis-ttz/controller/internal/ttzd"
)

// The names of the parameters of set.
const (
	pathName  = "PATH"
	valueName = "VALUE"
)

func (s *shell) configCommands() []*cli.Command {
	path := cli.Parameter{Placeholder: pathName, Required: true, Complete: s.completePath}
	value := cli.Parameter{Placeholder: valueName, Complete: s.completeValue}
	return []*cli.Command{
		{
			Name:       "set",
			Help:       "Set a leaf or add an entry, at the next commit",
			Parameters: []cli.Parameter{path, value},
			Run:        s.onRouter(s.set),
		},
		{
			Name:       "delete",
			Help:       "Remove all at a path, at the next commit",
			Parameters: []cli.Parameter{path},
			Run:        s.onRouter(s.delete),
		},
		{Name: "commit", Help: "Make and store all the changes, or none", Run: s.onRouter(s.commit)},
		{Name: "discard", Help: "Drop the changes", Run: s.onRouter(s.discard)},
	}
}

// changes returns those that wait for a commit.
func (s *shell) changes(router *fabric.Router) *ttzd.Candidate {
	if s.candidate == nil {
		s.candidate = router.TTZD.Candidate()
	}
	return s.candidate
}

// pathOf returns the path of a line, as the model and as the router know it.
func (s *shell) pathOf(router *fabric.Router, in *cli.Input) (path schema.Path, full ttzd.ConfigPath, err error) {
	if router.Role != network.TTZD {
		return path, "", fmt.Errorf("%s runs %s, which has no such paths: use vtysh there", router.Name, router.Role)
	}
	model, err := s.model()
	if err != nil {
		return path, "", err
	}
	word := in.Word(pathName)
	if path, err = model.Resolve(word.Text); err != nil {
		return path, "", word.Errorf("%w", err)
	}
	full, err = path.Full()
	return path, full, err
}

func (s *shell) set(ctx context.Context, router *fabric.Router, in *cli.Input) error {
	path, full, err := s.pathOf(router, in)
	if err != nil {
		return err
	}
	in.Secret = path.IsSecret()
	value := ttzd.ConfigValue{Path: full, Text: in.Word(valueName).Text}
	switch {
	case path.IsList() && !in.Has(valueName):
		value.Text = "{}"
	case !path.IsLeaf():
		return in.Word(pathName).Errorf("%s is no leaf: below it is %s", path, cli.Alternatives(path.Children()))
	case !in.Has(valueName):
		return in.Word(pathName).Errorf("%s needs a value", path)
	}
	s.warnedOfEnd = false
	return s.changes(router).Set(ctx, value)
}

func (s *shell) delete(ctx context.Context, router *fabric.Router, in *cli.Input) error {
	if word := in.Word(pathName); word.Text == "" {
		return word.Errorf("the path is empty; all of the configuration is /")
	}
	path, full, err := s.pathOf(router, in)
	if err != nil {
		return err
	}
	s.warnedOfEnd = false
	undoes, err := s.changes(router).Delete(ctx, full)
	// The router does not show that it has a secret, so there is no telling whether that is there.
	if err != nil || undoes || path.IsSecret() {
		return err
	}
	if running, err := router.TTZD.Config(ctx, full); err == nil && len(running) == 0 {
		s.out.note("warning: %s shows nothing at %s", router.Name, path)
	}
	return nil
}

func (s *shell) showDiff(ctx context.Context, router *fabric.Router, _ *cli.Input) error {
	differences, err := s.changes(router).Diff(ctx)
	if err != nil {
		return err
	}
	return s.out.result(orEmpty(differences), func() {
		printDifferences(s.out, differences)
		if len(differences) == 0 {
			s.out.say("A commit would change nothing.")
		}
	})
}

func (s *shell) commit(ctx context.Context, router *fabric.Router, _ *cli.Input) error {
	differences, err := s.changes(router).Commit(ctx)
	if errors.Is(err, ttzd.ErrRejected) && s.interactive {
		return fmt.Errorf("%w\nNothing was changed. Correct the changes, or discard them", err)
	}
	if err != nil {
		return err
	}
	return printEdit(s.out, router, differences, true)
}

func (s *shell) discard(_ context.Context, router *fabric.Router, _ *cli.Input) error {
	s.changes(router).Discard()
	return nil
}

func (s *shell) showRunning(ctx context.Context, router *fabric.Router, in *cli.Input) error {
	if router.Role == network.FRR && !in.Has(pathName) {
		text, err := frr.Config(ctx, router.Node)
		if err != nil {
			return err
		}
		return s.out.printLines(string(text))
	}
	full := ttzd.ConfigPath("/")
	if in.Has(pathName) {
		var err error
		if _, full, err = s.pathOf(router, in); err != nil {
			return err
		}
	}
	return printConfig(ctx, s.out, router, full)
}

// lookup asks the router for keys. Completion does without those that it cannot have.
func (s *shell) lookup(ctx context.Context) schema.Lookup {
	return func(key ttzd.ConfigPath) []string {
		router, err := s.fabric.Router(s.node.Name)
		if err != nil {
			return nil
		}
		keys, _ := s.changes(router).Keys(ctx, key)
		return keys
	}
}

func (s *shell) completePath(ctx context.Context, _ *cli.Input, typed string) []cli.Completion {
	model, err := s.model()
	if err != nil || s.node.Role != network.TTZD {
		return nil
	}
	return model.CompletePath(typed, s.lookup(ctx))
}

func (s *shell) completeValue(ctx context.Context, before *cli.Input, typed string) []cli.Completion {
	model, err := s.model()
	if err != nil {
		return nil
	}
	path, err := model.Resolve(before.Word(pathName).Text)
	if err != nil {
		return nil
	}
	return path.CompleteValue(typed, s.lookup(ctx))
}
