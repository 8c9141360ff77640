package linklist

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func describe(n *Network) string {
	var links []string
	for _, l := range n.Links {
		links = append(links, fmt.Sprintf("%s-%s %d/%d", l.From.Name, l.To.Name, l.Metric, l.ReverseMetric))
	}
	return strings.Join(links, ", ")
}

func mustRead(t *testing.T, text string) (*Network, string) {
	t.Helper()
	n, warnings, err := Read("links", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return n, strings.Join(warnings, "\n")
}

func TestReadTakesWhatSpreadsheetsSave(t *testing.T) {
	const plain = "from\tto\tmetric\treverse_metric\nr1\tr2\t1450\t20\nr2\tr3\t7\t7\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ text, warning string }{
		"tabs":         {text: plain},
		"UTF-16":       {text: utf16},
		"old Mac":      {text: strings.ReplaceAll(plain, "\n", "\r")},
		"Excel":        {text: "\ufeffFrom,To,Metric,Reverse Metric\r\nr1,r2,1450,20\r\nr2,r3,7,\r\n,,,\r\n"},
		"German Excel": {text: "sep=;\nfrom;to;metric;reverse_metric\nr1;r2;1450,00;20,00\nr2;r3;7,00;7,00"},
		"quoted": {
			text: `"from", "to", "metric", "reverse"` + "\n" + `"r1", "r2", "1 450", "20"` + "\n" + `"r2", "r3", "7.0"`,
		},
		"no header":     {text: "# core\n1,2,1450,20\n\nR02,r3,7\n"},
		"aligned":       {text: "  from  to  metric  reverse\n  r1    r2  1450    20\n  r2    r3  7\n"},
		"another order": {text: "reverse_cost,cost,target,source\n20,1450,r2,r1\n,7,r3,r2\n"},
		"two joined":    {text: "from,to,metric,reverse\nr1,r2,1450,20\nfrom,to,metric\nr2,r3,7\n"},
		"title":         {"Links, May\n\n" + plain, "links:1: ignoring this line"},
		"Latin-1 notes": {
			"from,to,metric,reverse,note\nr1,r2,1450,20,\"Z\xfcrich,\nlake\"\nr2,r3,7,7,\n",
			`links:1: ignoring the column "note"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			n, warnings := mustRead(t, c.text)
			if got, want := describe(n), "r1-r2 1450/20, r2-r3 7/7"; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			if !strings.HasPrefix(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Errorf("it warns %q, want %q", warnings, c.warning)
			}
		})
	}
}

func TestReadNamesAndNumbers(t *testing.T) {
	n, warnings := mustRead(t, "from,to\nNew York,r1\nLondon,r3\nr1,new york\n")
	var got []string
	for _, r := range n.Routers {
		got = append(got, fmt.Sprint(r.Name, "=", r.Number))
	}
	if want := []string{"r1=1", "New-York=2", "r3=3", "London=4"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := describe(n), "New-York-r1 10/10, London-r3 10/10, r1-New-York 10/10"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if !strings.Contains(warnings, "links:4: r1-New-York is a second link beside that of line 2") {
		t.Errorf("it warns %q", warnings)
	}
}

func TestReadRefuses(t *testing.T) {
	const header = "from,to,metric\n"
	for text, want := range map[string]string{
		"":                             "links: no links",
		header:                         "links: no links",
		"PK\x03\x04\x00":               "save the sheet as CSV or TSV",
		header + "r1,r1,5":             "links:2: a link from r1 to itself",
		header + "r1,r2,5\n\nTotal,,5": "links:4: want the two routers",
		header + ",r2,5":               `links:2: want the two routers of a link, and column 1 of ",r2,5" is empty`,
		header + "1,2,5\n#REF!,3,5":    "line 3 starts with #REF!",
		header + "1,2,5\n\"#N/A\",3,5": "line 3 starts with #N/A",
		header + "r1,r2,":              "links:2: the metric is missing",
		header + "r1,r2,0":             "want a whole number from 1 to 16777214",
		header + "r1,r2,16777215":      "want a whole number from 1 to 16777214",
		header + "r1,r2,2.5":           `the metric is "2.5"`,
		header + "r1,r2,1.68E+07":      "in digits alone",
		header + "r1,r2,1.000":         "either decimals or thousands",
		header + "r1,r2,1,450":         "links:2: more than 3 cells",
		header + "r1,r10000,5":         "numbers go up to 9999",
		header + "r1,../x,5":           `"../x" cannot name a router`,
		header + "r1,a\x1b[2J,5":       `"a\x1b[2J" cannot name`,
		header + "r1,r2,5\nr2,\"r3,5":  "line 3",
		"from,to,metrik\nr1,r2,5":      `a column "metrik", and none called metric`,
		"from,to,cost,metric\n":        "mean the same",
		"a,b,length\nr1,r2,5":          "a header would name the columns",
	} {
		if _, _, err := Read("links", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestASheetsErrorIsNoComment(t *testing.T) {
	list := func(line, separator string) string {
		return strings.ReplaceAll("from;to;metric\nr1;r2;10\n"+line+"\nr2;r3;10\n", ";", separator)
	}
	for _, separator := range []string{";", ",", "\t", "|", " "} {
		refused := []string{
			"#BEZUG!", "#NV", "#WERT!", "#N/D", "#N/B", "#VALEUR!", "#¡REF!", "#¿NOMBRE?", "#DEEL/0!", "#ССЫЛКА!",
			"#CALC!", "#FIELD!", `"#WERT!"`, "\u00a0#REF!",
		}
		comments := []string{"#R1;R2;10", "#####", "#####;;", "### core ###", "#TODO!", "# NV;r3;10", "#NV1;r3;10"}
		if separator != " " {
			refused = append(refused, "#####")
			comments = append(comments, "#NOTE! by hand;in May")
		}
		for _, cell := range refused {
			want := "line 3 starts with " + strings.Trim(cell, "\"\u00a0")
			_, _, err := Read("links", strings.NewReader(list(cell+";r3;10", separator)))
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q before %q: got %v, want %q", cell, separator, err, want)
			}
		}
		for _, line := range comments {
			if n, warnings := mustRead(t, list(line, separator)); len(n.Links) != 2 || warnings != "" {
				t.Errorf("%q with %q: got %s, and the warnings %q", line, separator, describe(n), warnings)
			}
		}
	}
}

func TestFatTree(t *testing.T) {
	for _, k := range []int{2, 4, MaxFatTree} {
		n, err := FatTree(k)
		if err != nil {
			t.Fatal(err)
		}
		ports := map[*Router]int{}
		for _, l := range n.Links {
			ports[l.From]++
			ports[l.To]++
		}
		routers := map[int]int{} // by their number of links; top-of-rack routers keep half their ports for servers
		for _, count := range ports {
			routers[count]++
		}
		rightDegrees := routers[k] == 3*k*k/4 && routers[k/2] == k*k/2
		withinLimits := len(n.Routers) <= MaxRouters && len(n.Links) <= MaxLinks
		if !rightDegrees || !withinLimits || len(n.Apart(n.Routers)) > 0 {
			t.Errorf("K=%d: %d routers and %d links, with the degrees %v", k, len(n.Routers), len(n.Links), routers)
		}
	}
	for _, k := range []int{-2, 0, 3, MaxFatTree + 2} {
		if _, err := FatTree(k); err == nil {
			t.Errorf("K=%d is accepted", k)
		}
	}
}

func TestAddZone(t *testing.T) {
	n, _ := mustRead(t, "1,2,5\n2,3,5\n3,4,5\n4,5,5\n5,10,5\n10,11,5\n")
	if _, err := n.AddZone("7=r1-r11"); err == nil || !strings.Contains(err.Error(), "no link leads out") {
		t.Errorf("a zone of all routers: %v", err)
	}
	id, err := n.AddZone("600 = r4-r10, R3, r3,")
	if err != nil || id != 600 || Names(n.Members(600)) != "r3, r4, r5, r10" {
		t.Fatalf("zone %d has %s: %v", id, Names(n.Members(600)), err)
	}
	for text, want := range map[string]string{
		"r1,r2":         "want ID=ROUTER",
		"0=r1":          "an ID from 1",
		"4294967296=r1": "an ID from 1",
		"7=":            "names no router",
		"7=r1,r9":       `no router "r9"`,
		"7=r1-r9":       `no router "r9"`,
		"7=r2,r3":       "r3 is already in zone 600",
		"7=r1,r2,r11":   "no links within it lead from r1 to r11",
		"600=r1":        "given twice",
	} {
		if _, err := n.AddZone(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	if got := Names(n.Members(0)); got != "r1, r2, r11" {
		t.Errorf("after the refusals, those in no zone are %s", got)
	}
}
