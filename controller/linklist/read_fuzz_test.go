package linklist

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// FuzzRead wants a printable refusal that names the file, or a network within
// its limits, which reads the same from a clean list of its links.
func FuzzRead(f *testing.F) {
	f.Add("from,to,metric,reverse_metric\nr1,r2,1450,20\nr2,r3,7,\nr3,New York,5\n", "600=r1-r2")
	f.Add("sep=;\r\nTitle\r\nSource;Target;Cost;note\r\n1;2;\"1 450\";\"a\r\nb\"\r\n2;1;7,00\r\n;;;\r\n", "7 = R01,")
	f.Add("# core\n  a  b  1\n  b  c  2  3\n", "1=a,c")
	f.Add("\xff\xfe1\x00\t\x002\x00\n\x002\x00|\x003\x00", "1=1")
	f.Fuzz(func(t *testing.T, list, zone string) {
		n, warnings, err := Read("links", strings.NewReader(list))
		checkPrintable(t, append(warnings, fmt.Sprint(err))...)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "links:") {
				t.Errorf("it names no file: %v", err)
			}
			return
		}
		checkRouters(t, n)
		checkRoundTrip(t, n)
		checkAddZone(t, n, zone)
	})
}

func checkPrintable(t *testing.T, messages ...string) {
	if strings.ContainsFunc(strings.Join(messages, ""), func(r rune) bool { return !strconv.IsPrint(r) }) {
		t.Errorf("not printable: %q", messages)
	}
}

func checkRouters(t *testing.T, n *Network) {
	for i, r := range n.Routers {
		inOrder := i == 0 || r.Number > n.Routers[i-1].Number
		if !safeName.MatchString(r.Name) || r.Number < 0 || r.Number > MaxNumber || !inOrder {
			t.Errorf("router %d is %+v", i, r)
		}
	}
}

func checkRoundTrip(t *testing.T, n *Network) {
	clean := "from,to,metric,reverse_metric,note\n"
	for _, l := range n.Links {
		clean += fmt.Sprintf("%s,%s,%d,%d\n", l.From.Name, l.To.Name, l.Metric, l.ReverseMetric)
	}
	if again, _ := mustRead(t, clean); describe(again) != describe(n) {
		t.Errorf("%s comes back as %s", describe(n), describe(again))
	}

}

func checkAddZone(t *testing.T, n *Network, zone string) {
	id, err := n.AddZone(zone)
	checkPrintable(t, fmt.Sprint(err))
	outside := len(n.Members(0))
	unchanged := outside == len(n.Routers)
	disconnected := err == nil && len(n.Apart(n.Members(id))) > 0
	if (err != nil) != unchanged || outside == 0 || disconnected {
		t.Errorf("zone %q leaves %d of %d routers outside: %v", zone, outside, len(n.Routers), err)
	}
}
