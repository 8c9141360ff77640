package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strconv"
	"time"
)

// A subject is a router under test. Its name is its group in the lab.
type subject string

const (
	ttzd subject = "ttzd"
	frr  subject = "frr"
)

// programs returns the programs that count towards the subject's memory.
func (s subject) programs() []string {
	if s == frr {
		return []string{"isisd", "zebra"}
	}
	return []string{"ttzd"}
}

// computations is a router's own account of its route computations.
type computations struct {
	runs float64
	// seconds is the duration of the last run in FRR, and of all runs together in ttzd.
	seconds float64
}

func (r *testbed) computations(ctx context.Context) (computations, error) {
	if r.subject == ttzd {
		values, err := r.metrics(ctx, `ttzd_computation_seconds_count`, `ttzd_computation_seconds_sum`)
		if err != nil {
			return computations{}, err
		}
		return computations{values[0], values[1]}, nil
	}
	text, err := r.lab.exec(ctx, "subject", "vtysh", "-c", "show isis summary")
	if err != nil {
		return computations{}, err
	}
	values, err := numbersAfter(text, `IPv4 route computation:[^$]*?run count +:`,
		`IPv4 route computation:[^$]*?last run duration :`)
	if err != nil {
		return computations{}, err
	}
	return computations{values[0], values[1] / 1e6}, nil
}

// since returns the time of the one computation that came after an earlier account.
func (c computations) since(before computations, s subject) (float64, error) {
	if c.runs != before.runs+1 {
		return 0, fmt.Errorf("%s computed %.0f times for one change", s, c.runs-before.runs)
	}
	if s == frr {
		return c.seconds, nil
	}
	return c.seconds - before.seconds, nil
}

// metrics reads series from ttzd, each by a pattern of its name and labels.
func (r *testbed) metrics(ctx context.Context, series ...string) ([]float64, error) {
	dial := func(ctx context.Context, network, address string) (conn net.Conn, err error) {
		err = r.router.inNamespace(func() error {
			conn, err = new(net.Dialer).DialContext(ctx, network, address)
			return err
		})
		return conn, err
	}
	client := http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}, Timeout: time.Minute}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://127.0.0.1:9187/metrics", http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	return numbersAfter(string(text), series...)
}

// numbersAfter returns the number that follows each pattern.
func numbersAfter(text string, patterns ...string) (numbers []float64, _ error) {
	for _, pattern := range patterns {
		match := regexp.MustCompile(pattern + ` ([0-9][0-9.e+-]*)`).FindStringSubmatch(text)
		if match == nil {
			return nil, fmt.Errorf("the router reports nothing like %q", pattern)
		}
		number, err := strconv.ParseFloat(match[1], 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}
