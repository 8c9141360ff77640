package tree

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	goyang "github.com/openconfig/goyang/pkg/yang"
	"github.com/openconfig/ygot/util"
	"github.com/openconfig/ygot/ygot"
)

// leafType is the type of a leaf, with references followed. Values are kept as
// canonical text whatever their type, and binary ones in base64.
type leafType struct {
	name    string // the name of the typedef
	kind    goyang.TypeKind
	bounds  goyang.YangRange // the range of a number, or of a string's length
	pattern *regexp.Regexp
	choices []ygot.EnumDefinition
	numbers map[string]int64 // each choice's value in the generated code
}

// patterns holds each regular expression once.
type patterns map[string]*regexp.Regexp

func (p patterns) compile(pattern string) *regexp.Regexp {
	if p[pattern] == nil {
		p[pattern] = regexp.MustCompile("^(?:" + pattern + ")$")
	}
	return p[pattern]
}

func (c compiler) leafType(entry *goyang.Entry, goType reflect.Type) *leafType {
	target, err := util.ResolveIfLeafRef(entry)
	if err != nil {
		panic(err) // the generator has followed the same reference
	}
	if t := c.types[target]; t != nil {
		return t
	}
	t := &leafType{name: target.Type.Name, kind: target.Type.Kind, bounds: target.Type.Range}
	if t.kind == goyang.Ystring {
		t.bounds = target.Type.Length
	}
	if len(target.Type.Pattern) > 0 {
		t.pattern = c.patterns.compile(target.Type.Pattern[0])
	}
	if enum, ok := reflect.TypeAssert[ygot.GoEnum](reflect.Zero(goType)); ok {
		byValue := enum.ΛMap()[goType.Name()]
		t.numbers = map[string]int64{}
		for _, value := range slices.Sorted(maps.Keys(byValue)) {
			t.numbers[byValue[value].Name] = value
			t.choices = append(t.choices, byValue[value])
		}
	}
	c.types[target] = t
	return t
}

// isNumber includes int64, which OpenConfig has for a count. No number may be negative.
func (t *leafType) isNumber() bool {
	return t.kind == goyang.Yint64 || t.kind >= goyang.Yuint8 && t.kind <= goyang.Yuint64
}

// canonical converts a user's text by the leaf's type, whatever type the client
// or YAML took it for.
func (s *Schema) canonical(text string) (string, error) {
	value, err := s.typ.canonical(text)
	switch {
	case err == nil:
		return value, nil
	case s.Secret():
		return "", fmt.Errorf("the secret %w", err)
	}
	return "", fmt.Errorf("%s %w", quote(text), err)
}

// canonical returns the one spelling of a value. Its errors have no subject: the caller puts the value before them.
func (t *leafType) canonical(text string) (string, error) {
	trimmed := strings.TrimSpace(text)
	switch {
	case t.isNumber():
		return t.number(trimmed)
	case t.kind == goyang.Ybool:
		return boolean(trimmed)
	case t.name == "level-type" && (trimmed == "1" || trimmed == "2"):
		return "LEVEL_" + trimmed, nil
	case t.choices != nil:
		return t.choice(trimmed)
	}
	switch t.name {
	case "ipv4-address", "ipv6-address", "ip-address":
		return t.address(trimmed)
	case "next-hop":
		if strings.EqualFold(unqualified(trimmed), "DROP") {
			return "DROP", nil
		}
		return t.address(trimmed)
	case "ipv4-prefix", "ipv6-prefix", "ip-prefix":
		return t.prefix(trimmed)
	case "net", "system-id", "node-id", "lsp-id":
		text = strings.ToLower(trimmed)
	}
	return text, t.checkString(text)
}

func (t *leafType) checkString(text string) error {
	switch {
	case !utf8.ValidString(text):
		return errors.New("is not UTF-8")
	case !t.inBounds(uint64(utf8.RuneCountInString(text))):
		return fmt.Errorf("must have %s characters", t.describeBounds())
	case t.pattern != nil && !t.pattern.MatchString(text):
		pattern := t.pattern.String()
		return fmt.Errorf("does not match %s", pattern[len("^(?:"):len(pattern)-len(")$")])
	}
	return nil
}

func (t *leafType) number(text string) (string, error) {
	n, ok := parseNumber(text)
	if !ok || !t.inBounds(n) {
		return "", fmt.Errorf("is not a whole number in the range %s", t.describeBounds())
	}
	return strconv.FormatUint(n, 10), nil
}

// parseNumber reads decimal (010 is ten), hex, and the floating-point forms in
// which JSON encoders write whole numbers.
func parseNumber(text string) (uint64, bool) {
	if digits, hex := strings.CutPrefix(strings.ToLower(text), "0x"); hex {
		n, err := strconv.ParseUint(digits, 16, 64)
		return n, err == nil
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, true
	}
	// People also write 1.000 for a thousand.
	if _, fraction, _ := strings.Cut(text, "."); fraction == "000" {
		return 0, false
	}
	f, err := strconv.ParseFloat(text, 64)
	return uint64(f), err == nil && f >= 0 && f < 1<<53 && f == math.Trunc(f)
}

func (t *leafType) inBounds(n uint64) bool {
	return len(t.bounds) == 0 ||
		slices.ContainsFunc(t.bounds, func(r goyang.YRange) bool { return r.Min.Value <= n && n <= r.Max.Value })
}

func (t *leafType) describeBounds() string {
	return strings.ReplaceAll(t.bounds.String(), "..", " to ")
}

func boolean(text string) (string, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return "true", nil
	case "false", "no", "off":
		return "false", nil
	}
	return "", errors.New("is neither true nor false")
}

func (t *leafType) choice(text string) (string, error) {
	var names []string
	for _, c := range t.choices {
		if strings.EqualFold(c.Name, unqualified(text)) {
			return c.Name, nil
		}
		names = append(names, c.Name)
	}
	return "", fmt.Errorf("is not one of %s", strings.Join(names, ", "))
}

// family names the addresses that the type holds, and reports whether a is one.
func (t *leafType) family(a netip.Addr) (name string, holds bool) {
	switch {
	case strings.HasPrefix(t.name, "ipv4"):
		return "IPv4", a.Is4()
	case strings.HasPrefix(t.name, "ipv6"):
		return "IPv6", a.Is6()
	}
	return "IP", a.IsValid()
}

func (t *leafType) address(text string) (string, error) {
	a, err := netip.ParseAddr(text)
	if family, holds := t.family(a); err != nil || !holds || a.Zone() != "" {
		return "", fmt.Errorf("is not an %s address", family)
	}
	return a.String(), nil
}

func (t *leafType) prefix(text string) (string, error) {
	p, err := netip.ParsePrefix(text)
	if family, holds := t.family(p.Addr()); err != nil || !holds {
		return "", fmt.Errorf("is not an %s prefix with its length", family)
	}
	if p != p.Masked() {
		return "", fmt.Errorf("has bits set past its length; write %s", p.Masked())
	}
	return p.String(), nil
}
