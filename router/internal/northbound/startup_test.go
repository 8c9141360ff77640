package northbound

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"golang.org/x/text/encoding/unicode"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/store"
)

func TestSpellingsOfOneConfiguration(t *testing.T) {
	clean := loadFile("testdata/edge.yaml")
	yaml := string(must(os.ReadFile("testdata/edge.yaml")))
	json := string(tree.JSON(clean.written, tree.IETF))
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
		return must(unicode.UTF16(order, mark).NewEncoder().String(text))
	}
	for name, text := range map[string]string{
		"RFC 7951":            json,
		"plain JSON":          string(tree.JSON(clean.written, tree.Plain)),
		"OpenConfig modules":  strings.NewReplacer("ttz-types:", "oc-pol-types:", "ttz-", "openconfig-").Replace(json),
		"JSON with comments":  "// one\n# two\n" + strings.Replace(json, ",", ", /* \"three\n */\t", 1) + " // four",
		"trailing comma":      strings.TrimSuffix(json, "}") + ",}",
		"BOM and CRLF":        "\uFEFF" + strings.ReplaceAll(yaml, "\n", "\r\n"),
		"BOM before JSON":     "\uFEFF" + json,
		"UTF-16":              utf16(unicode.LittleEndian, unicode.UseBOM, yaml),
		"UTF-16 with no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM, json),
		"document markers":    "---\n" + yaml + "...\n---\n",
		"numbers as strings":  regexp.MustCompile(`: (\d+)([}\n])`).ReplaceAllString(yaml, `: "$1"$2`),
		"lower-case names":    strings.ReplaceAll(yaml, "POINT_TO_POINT", "point_to_point"),
		"key inside config":   strings.Replace(yaml, "- name: lo", "- config: {name: lo}", 1),
		"key in both places":  strings.Replace(yaml, "- name: lo", "- name: lo\n      config: {name: lo}", 1),
		"empty container":     yaml + "keychains:\n",
		"alias and merge key": strings.Replace(strings.Replace(yaml, "config: {circuit", "config: &p2p {circuit", 1),
			"config: {circuit-type: POINT_TO_POINT}", "config: {<<: [*p2p, {passive: true}], passive: no}", 1),
	} {
		t.Run(name, func(t *testing.T) {
			got, err := parseConfig("file", []byte(text))
			if err != nil {
				t.Fatal(err)
			}
			equal(t, got.typed, clean.typed)
		})
	}
}

func TestYAMLKeepsWhatWasWritten(t *testing.T) {
	for _, name := range []string{"49.0001", "0123", "1e3", "0x10", "no", "2001-01-01", "12:30:00"} {
		equal(t, must(parseConfig("file", []byte("system: {config: {hostname: "+name+"}}"))).typed.Hostname, name)
	}
}

func TestBadFiles(t *testing.T) {
	edge := string(must(os.ReadFile("testdata/edge.yaml")))
	const address = "/interfaces/interface[name=lo]/subinterfaces/subinterface[index=0]/ipv4/addresses/address"
	bomb := "system: &a0 {}\n"
	for i := range 9 {
		bomb += fmt.Sprintf("k%d: &a%d [%s]\n", i, i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	for _, c := range []struct{ text, want string }{
		{
			"system:\n  config:\n    hostnme: x",
			`file:3: /system/config: "hostnme" is not supported here; the model has hostname`,
		},
		{"{\n\"system\": {\n\"ntp\": 1}}", `file:3: /system: "ntp" is not supported`},
		{"system: {}\nopenconfig-system:system: {}", "file:2: /: system is given twice"},
		{`{"system":{"config":{"hostname":"a","hostname":"b"}}}`, "file:1: /system/config: hostname is given twice"},
		{
			"interfaces:\n  interface:\n  - name: a\n  - name: a",
			"file:4: /interfaces/interface[name=a]: this entry is given twice",
		},
		{
			"interfaces:\n  interface:\n  - config: {mtu: 1500}",
			"file:3: /interfaces/interface: an entry lacks its key, name",
		},
		{"interfaces: {interface: [{name: a, config: {mtu: 9.000}}]}", `"9.000" is not a whole number`},
		{"system:\n  state: {hostname: x}", "file:2: /system/state: this is state"},
		{"system:\n  config:\n    hostname:", "file:3: /system/config/hostname: the value is missing"},
		{"system: {config: {hostname: !r61 }}", "YAML tags are not supported"},
		{"system: {config: {hostname: [a]}}", "takes a single value"},
		{"- system", "file:1: /: this takes an object"},
		{"system: {}\n---\ninterfaces: {}", "file:2: a second YAML document"},
		{"system:\n\tconfig: {}", "file:2: YAML: found character that cannot start any token; indent with spaces"},
		{"{\n\"system\": {}\n\"interfaces\": {}}", "file:3: JSON: invalid character"},
		{"{} {}", "more text follows"},
		{"{} /* never closed", "more text follows"},
		{"system:\n  config:\n    hostname:\u00a0r1", "line 3 has a no-break space"},
		{"system:\u00a0{}\ninterfaces: {}", "line 1 has a no-break space"},
		{"```json\n{}\n```", "line 1 is a Markdown fence"},
		{"system: {}\n# caf\xe9", "file:2: this line is not UTF-8"},
		{"system: &a {config: *a}", "nested deeper"},
		{bomb, "aliases stand for more than"},
		{strings.Repeat(" ", tree.MaxText+1), "larger than the limit"},
		{strings.Replace(edge, "0061.00", "0061.01", 1), "file:32: " + isisPath + "/global/config/net: NET"},
		{
			strings.Replace(edge, ", config: {prefix-length: 32}", "", 1),
			"file:10: " + address + "[ip=10.255.0.61]/config: prefix-length is missing",
		},
		{
			strings.Replace(edge, "10.255.0.61", "10.255.0.61/32", 1),
			"file:10: " + address + `/ip: "10.255.0.61/32" is not an IPv4 address`,
		},
	} {
		if _, err := parseConfig("file", []byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}

func TestAConflictBetweenLeavesHasItsLineAndPath(t *testing.T) {
	edge := string(must(os.ReadFile("testdata/edge.yaml")))
	const (
		global = "              global:\n"
		static = "          - {identifier: STATIC, name: DEFAULT, static-routes: {static: {prefix: 10.0.0.0/8, " +
			"next-hops: {next-hop: {index: 0, config: {next-hop: '2001:db8::1'}}}}}}\n"
		level = "              levels: {level: {level-number: 2, config: {metric-style: NARROW_METRIC}, " +
			"traffic-engineering: {config: {enabled: true}}}}\n"
	)
	for _, c := range []badEdit{
		{"10.255.0.61", "224.0.0.1", "file:6: /interfaces/interface[name=lo]: 224.0.0.1/32 is no unicast address"},
		{
			"        protocol:\n",
			"        protocol:\n" + static,
			"file:28: " + strings.Replace(strings.TrimSuffix(isisPath, "isis"), "ISIS", "STATIC", 1) +
				"static-routes/static[prefix=10.0.0.0/8]: next hop 2001:db8::1 is of the other",
		},
		{
			global,
			global + "                timers: {config: {lsp-refresh-interval: 2000}}\n",
			"file:31: " + isisPath + "/global: lsp-refresh-interval",
		},
		{
			global,
			level + global,
			"file:31: " + isisPath + "/levels/level[level-number=2]: traffic engineering needs wide",
		},
		{
			"{zone-id: 600}",
			"{zone-id: 7}",
			"file:39: " + isisPath + "/interfaces/interface[interface-id=eth1]: it is a link of zone 7",
		},
		{"0000.0000.0061", "0000.0000.2088", "file:33: " + isisPath + "/zones: zone 600: its virtual node"},
	} {
		_, err := parseConfig("file", []byte(strings.Replace(edge, c.old, c.bad, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}

func TestStoredConfigurationOrStartupFile(t *testing.T) {
	dir := t.TempDir()
	first := writeFile(t, "1.yaml", "system: {config: {hostname: first}}")
	second := writeFile(t, "2.yaml", "system: {config: {hostname: second}}")
	start := func(file, name, logged string) *rig {
		t.Helper()
		r := newRigIn(t, file, dir)
		equal(t, r.router.now().config.Hostname, name)
		if !strings.Contains(r.logged(), logged) {
			t.Errorf("the log lacks %q:\n%s", logged, r.logged())
		}
		return r
	}
	start("", "", "no configuration")
	start(first, "first", "using the startup file").set(update(hostname, `"set"`))
	start(first, "set", "using the stored configuration")
	start("", "set", "using the stored configuration").set(update(hostname, `"set again"`))
	start(first, "set again", "has not changed")
	log, _ := logtest.NewNullLogger()
	_, err := LoadConfig(writeFile(t, "empty", "\n"), must(store.Open(dir)), log)
	if err == nil || !strings.Contains(err.Error(), "is empty") {
		t.Errorf("an empty file over a stored configuration: %v", err)
	}
	r := start(second, "second", "it has changed")
	start(first, "first", "using the startup file")
	if !strings.Contains(string(must(os.ReadFile(r.store.Path(store.ReplacedConfigFile)))), "set again") {
		t.Error("the overruled configuration is lost")
	}
}

func admits(c *Credentials, username, password string) bool {
	_, ok := c.admit(digestOf(username, password))
	return ok
}

func TestCredentials(t *testing.T) {
	log, _ := logtest.NewNullLogger()
	st := must(store.Open(t.TempDir()))
	generated := must(LoadCredentials(CredentialOptions{}, st, log))
	again := must(LoadCredentials(CredentialOptions{}, st, log))
	password := strings.TrimSpace(string(must(os.ReadFile(st.Path(passwordFile)))))
	equal(t, []bool{
		admits(generated, "admin", password),
		admits(again, "admin", password),
		admits(again, "admin", ""),
	}, []bool{true, true, false})
	equal(t, again.tls.Certificates[0].Certificate, generated.tls.Certificates[0].Certificate)

	given := CredentialOptions{
		Username:     "ops",
		Password:     "ignored",
		PasswordFile: writeFile(t, "p", "\uFEFFtwo words\r\n"),
		Plaintext:    true,
	}
	plain := must(LoadCredentials(given, st, log))
	equal(t, []bool{admits(plain, "ops", "two words"), plain.tls == nil}, []bool{true, true})

	for want, o := range map[string]CredentialOptions{
		"must be one line":     {PasswordFile: writeFile(t, "p", "\n")},
		"printable ASCII":      {Password: "caf\u00e9"},
		"no such file":         {PasswordFile: st.Path("absent")},
		"given together":       {CertFile: "c"},
		"one or the other":     {CertFile: "c", KeyFile: "k", Plaintext: true},
		"no use with plain":    {ClientCAFile: "ca", Plaintext: true},
		"holds no certificate": {ClientCAFile: st.Path(passwordFile)},
		"need the CA":          {Writers: []string{"alice"}},
		"another name":         {ReadOnlyUsername: "admin", ReadOnlyPassword: "x"},
		"needs a password":     {ReadOnlyUsername: "grafana"},
		"could write":          {Password: "x", ReadOnlyPassword: "x"},
		"PEM":                  {CertFile: st.Path(passwordFile), KeyFile: st.Path(keyFile)},
	} {
		if _, err := LoadCredentials(o, st, log); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
