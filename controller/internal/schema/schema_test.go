package schema

import (
	"cmp"
	"strings"
	"sync"
	"testing"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/ttzd"
)

var loaded = sync.OnceValues(Load)

func model(t testing.TB) *Model {
	t.Helper()
	m, err := loaded()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func lookup(key ttzd.ConfigPath) []string {
	return map[string][]string{
		"/interfaces/interface/name":             {"eth10", "eth2"},
		"isis/interfaces/interface/interface-id": {"eth2", "eth3"},
		"/keychains/keychain/name":               {"core", "a]b"},
	}[key.Short()]
}

func TestResolve(t *testing.T) {
	for typed, want := range map[string]string{
		"":                                     "/",
		"sys/c/host":                           "/system/config/hostname",
		"/ISIS/gl/":                            "isis/global",
		"/openconfig-system:system":            "/system",
		"int/int[n=eth1/1]":                    "/interfaces/interface[name=eth1/1]",
		"isis/gl/af/af[safi=UNICAST][afi=*]/c": "isis/global/afi-safi/af[afi-name=*][safi-name=UNICAST]/config",

		"i":            `below /, "i" is ambiguous: it could be interfaces or isis`,
		"system/clock": `below /system, "clock" is not known here: want config or logging`,
		"system/state": "below /system, state is state, and no configuration",
		"system/config/hostname/x": `below /system/config/hostname, "x" is not known here, ` +
			`where nothing may follow`,
		"int/int[id=1]":                `as a key of interface, "id" is not known here: want name`,
		"int/int[n=1][name=2]":         "the key name of interface is given twice",
		"int/int[name=eth1/c/d s3cret": "a [ of the path is not closed",
		"sys/c/hostname=s3cret": `below /system/config, "hostname" has = after it: ` +
			`a value follows its path after a space`,
	} {
		path, err := model(t).Resolve(typed)
		got := path.String()
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", typed, got, want)
		}
	}
}

func texts(all []cli.Completion) string {
	var words []string
	for _, c := range all {
		words = append(words, cmp.Or(c.Text, c.Label))
	}
	return strings.Join(words, " ")
}

func TestCompletePath(t *testing.T) {
	const circuit = "isis/interfaces/interface[interface-id="
	for typed, want := range map[string]string{
		"i":             "/interfaces/ isis/",
		"sys/":          "/system/config/ /system/logging/",
		"sys/c/h":       "/system/config/hostname",
		"isis/int/":     circuit,
		"isis/int/int[": circuit,
		"isis/int/int[i=eth": "<interface-id> " + circuit + "eth2]/ " + circuit + "eth3]/ " +
			circuit + "eth10]/",
		"isis/int/int[i=e]":           circuit + "e]/",
		"isis/int/int[i=e]/c/i":       "", // the key is not worth setting again
		"isis/lev/lev[l=":             "<1..2> isis/levels/level[level-number=1]/ isis/levels/level[level-number=2]/",
		"isis/gl/af/af[afi-name=ipv6": "<identityref> isis/global/afi-safi/af[afi-name=IPV6][safi-name=",
		"network/network[name=":       "<instance-name> /network-instances/network-instance[name=DEFAULT]/",
		"keychains/keychain[name=a":   `<name> /keychains/keychain[name=a\]b]/`,
		`key/key[name=a\]b]/keys/key`: `/keychains/keychain[name=a\]b]/keys/key[key-id=`,
		"nonsense/":                   "",
		"[":                           "",
	} {
		if got := texts(model(t).CompletePath(typed, lookup)); got != want {
			t.Errorf("%q:\n got %s\nwant %s", typed, got, want)
		}
	}
}

func TestCompleteValue(t *testing.T) {
	for line, want := range map[string]string{
		"isis/int/int/c/passive ":        "<boolean> false true",
		"isis/int/int/c/circuit-type p":  "<enumeration> POINT_TO_POINT",
		"isis/lev/lev/auth/c/keychain c": "<keychain-ref> core",
		"int/int/c/mtu ":                 "<68..65535>",
		"int/int[name=eth1] ":            "<Enter>",
	} {
		text, typed, _ := strings.Cut(line, " ")
		path, err := model(t).Resolve(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := texts(path.CompleteValue(typed, lookup)); got != want {
			t.Errorf("%q:\n got %s\nwant %s", line, got, want)
		}
	}
}

// Whatever Tab types must be a path, and lead on to a leaf.
func TestTabReachesEveryLeaf(t *testing.T) {
	m := model(t)
	leaves := 0
	secrets := 0
	oneKey := func(ttzd.ConfigPath) []string { return []string{"1"} }
	var follow func(typed string)
	follow = func(typed string) {
		all := m.CompletePath(typed, oneKey)
		if strings.HasSuffix(typed, "=") {
			all = all[1:2] // after the hint, any value leads the same way
		}
		for _, c := range all {
			if c.Unfinished {
				follow(c.Text)
				continue
			}
			path, err := m.Resolve(c.Text)
			if err != nil || !path.IsLeaf() || path.String() != c.Text || len(path.CompleteValue("", oneKey)) == 0 {
				t.Errorf("%s is %s: %v", c.Text, path, err)
				continue
			}
			leaves++
			if path.IsSecret() {
				secrets++
			}
		}
	}
	follow("")
	if leaves < 300 || secrets < 4 {
		t.Errorf("Tab reaches %d leaves, of which %d are secret", leaves, secrets)
	}
}

func FuzzPath(f *testing.F) {
	for _, typed := range []string{"isis/int/int[i=eth", `key/key[name=a\]b]/k`, "]", "/[a=b]"} {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		m := model(t)
		m.CompletePath(typed, lookup)
		path, err := m.Resolve(typed)
		if err != nil {
			return
		}
		if again, err := m.Resolve(path.String()); err != nil || again.String() != path.String() {
			t.Errorf("%q is %q, and then %q: %v", typed, path, again, err)
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	for b.Loop() {
		if _, err := Load(); err != nil {
			b.Fatal(err)
		}
	}
}
