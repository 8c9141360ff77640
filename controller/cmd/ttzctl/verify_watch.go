package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/verify"
)

// judgement is a verdict at one time. With an error, there is no check behind it.
type judgement struct {
	Time time.Time `json:"time"`
	*verify.Report
	Error string `json:"error,omitempty"`
}

// changeKey is the same for two judgements if no check has another verdict, or another kind of evidence.
func (j judgement) changeKey() string {
	changeKey := fmt.Append(nil, j.Verdict, j.Lingering > 0)
	for _, c := range j.Checks {
		changeKey = fmt.Append(changeKey, " ", c.Name, c.Level, c.Verdict, c.Weak)
	}
	return string(changeKey)
}

// watchVerdicts ends when it is interrupted, with the status of the last verdict.
func watchVerdicts(ctx context.Context, out *console, f *fabric.Fabric, id network.ZoneID) error {
	var last judgement
	for goOn := true; goOn; goOn = rest(ctx, last.Time) {
		now := judgement{Time: time.Now()}
		var err error
		switch now.Report, err = verify.Zone(ctx, f, id); {
		case last.Report == nil && (err != nil || ctx.Err() != nil):
			return cmp.Or(context.Cause(ctx), err)
		case ctx.Err() != nil:
			// The last reading was interrupted, so the verdict before it stands.
			return verdictCode(last.Verdict)
		case err != nil:
			now.Report = &verify.Report{
				Zone:    id,
				Name:    last.Name,
				Model:   last.Model,
				Verdict: verify.Unknown,
				Checks:  []*verify.Check{},
			}
			now.Error = err.Error()
		}
		if last.Report == nil || now.changeKey() != last.changeKey() {
			if err := printJudgement(out, now); err != nil {
				return err
			}
		}
		if last.Report == nil {
			out.note("Watching until Ctrl-C.")
		}
		last = now
	}
	return verdictCode(last.Verdict)
}

func printJudgement(out *console, j judgement) error {
	if out.json {
		return json.NewEncoder(out.stdout).Encode(j)
	}
	out.say("%s  %s", j.Time.Format(time.DateTime), conclusion(j.Report))
	if j.Error != "" {
		out.say("           %s", j.Error)
	}
	for _, c := range j.Checks {
		if c.Verdict != verify.Pass {
			printCheck(out, c)
		}
	}
	return nil
}
