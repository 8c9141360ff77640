package clab

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"text/template"
)

// maxSequence bounds what seq returns.
const maxSequence = 1 << 16

var errDivision = errors.New("division by zero")

// templateFuncs returns the functions that containerlab documents for
// templates. Their arguments are whatever YAML made of a variable.
func templateFuncs() template.FuncMap {
	return template.FuncMap{
		"add":      arithmetic(func(a, b float64) float64 { return a + b }),
		"subtract": arithmetic(func(a, b float64) float64 { return a - b }),
		"mul":      arithmetic(func(a, b float64) float64 { return a * b }),
		"idiv":     wholeDivision(func(a, b int64) int64 { return a / b }),
		"rem":      wholeDivision(func(a, b int64) int64 { return a % b }),
		"div":      divide,
		"seq":      sequence,
		"slice":    func(items ...any) []any { return items },
		"strings":  func() stringFuncs { return stringFuncs{} },
		"conv":     func() convFuncs { return convFuncs{} },
		"net":      func() netFuncs { return netFuncs{} },
		"ToJSON": func(v any) (string, error) {
			text, err := json.Marshal(v)
			return string(text), err
		},
		"ToJSONPretty": func(v any, prefix, indent string) (string, error) {
			text, err := json.MarshalIndent(v, prefix, indent)
			return string(text), err
		},
	}
}

// numbers converts values to numbers, and reports whether all are integers.
func numbers(values ...any) (all []float64, whole bool, err error) {
	whole = true
	for _, v := range values {
		text := fmt.Sprint(v)
		if n, err := strconv.ParseInt(text, 0, 64); err == nil {
			all = append(all, float64(n))
			continue
		}
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, false, fmt.Errorf("%q is not a number", text)
		}
		all = append(all, f)
		whole = false
	}
	return all, whole, nil
}

func arithmetic(op func(a, b float64) float64) func(a, b any) (any, error) {
	return func(a, b any) (any, error) {
		n, whole, err := numbers(a, b)
		if err != nil {
			return nil, err
		}
		if whole {
			return int64(op(n[0], n[1])), nil
		}
		return op(n[0], n[1]), nil
	}
}

func wholeDivision(op func(a, b int64) int64) func(a, b any) (int64, error) {
	return func(a, b any) (int64, error) {
		n, _, err := numbers(a, b)
		if err != nil {
			return 0, err
		}
		if int64(n[1]) == 0 {
			return 0, errDivision
		}
		return op(int64(n[0]), int64(n[1])), nil
	}
}

func divide(a, b any) (float64, error) {
	n, _, err := numbers(a, b)
	if err != nil {
		return 0, err
	}
	if n[1] == 0 {
		return 0, errDivision
	}
	return n[0] / n[1], nil
}

// sequence takes [FIRST] LAST [STEP], and counts down when LAST is below FIRST.
func sequence(args ...any) ([]int64, error) {
	n, _, err := numbers(args...)
	if err != nil {
		return nil, err
	}
	switch len(n) {
	case 1:
		n = []float64{1, n[0], 1}
	case 2:
		n = append(n, 1)
	case 3:
	default:
		return nil, errors.New("want [FIRST] LAST [STEP]")
	}
	first := int64(n[0])
	last := int64(n[1])
	step := int64(n[2])
	if step == 0 {
		return nil, nil
	}
	if (last < first) != (step < 0) {
		step = -step
	}
	steps := (last - first) / step
	if steps < 0 || steps >= maxSequence {
		return nil, fmt.Errorf("more than %d numbers", maxSequence)
	}
	var out []int64
	for i := range steps + 1 {
		out = append(out, first+i*step)
	}
	return out, nil
}

type stringFuncs struct{}

func (stringFuncs) Split(separator string, v any) []string {
	return strings.Split(fmt.Sprint(v), separator)
}

func (stringFuncs) ReplaceAll(old, replacement string, v any) string {
	return strings.ReplaceAll(fmt.Sprint(v), old, replacement)
}

type convFuncs struct{}

func (convFuncs) ToInt(v any) (int, error) {
	n, _, err := numbers(v)
	if err != nil {
		return 0, err
	}
	return int(n[0]), nil
}

func (convFuncs) Join(list any, separator string) (string, error) {
	v := reflect.ValueOf(list)
	if v.Kind() != reflect.Slice {
		return "", fmt.Errorf("%v is not a list", list)
	}
	var parts []string
	for _, item := range v.Seq2() {
		parts = append(parts, fmt.Sprint(item))
	}
	return strings.Join(parts, separator), nil
}

type netFuncs struct{}

// CIDRHost returns an address of a prefix by its number; -1 is the last.
func (netFuncs) CIDRHost(number, prefix any) (string, error) {
	p, err := netip.ParsePrefix(fmt.Sprint(prefix))
	if err != nil {
		return "", err
	}
	n, _, err := numbers(number)
	if err != nil {
		return "", err
	}
	size := new(big.Int).Lsh(big.NewInt(1), uint(p.Addr().BitLen()-p.Bits()))
	host := big.NewInt(int64(n[0]))
	if host.Sign() < 0 {
		host.Add(host, size)
	}
	if host.Sign() < 0 || host.Cmp(size) >= 0 {
		return "", fmt.Errorf("%s has no address number %v", p, number)
	}
	base := p.Masked().Addr().AsSlice()
	addr, _ := netip.AddrFromSlice(host.Add(host, new(big.Int).SetBytes(base)).FillBytes(base))
	return addr.String(), nil
}
