package interop

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// secret starts every key in these tests.
const secret = "Sesame-Street"

// expectNoSecretShown fails the test if a ttzd shows a key, as text or encoded.
func expectNoSecretShown(lab *labtest.Lab, node string) {
	t := lab.T()
	t.Helper()
	forms := []string{secret, hex.EncodeToString([]byte(secret))}
	for offset := range 3 { // base64 has a form for each alignment
		forms = append(forms, base64.StdEncoding.EncodeToString([]byte(secret[offset:offset+9])))
	}
	for what, output := range map[string]string{"Get": lab.Get(node, "/"), "the log": lab.Logs(node)} {
		if !strings.Contains(output, "eth1") {
			t.Errorf("%s of %s is not whole:\n%s", what, node, output)
		}
		for _, form := range forms {
			if strings.Contains(output, form) {
				t.Errorf("%s of %s shows a key, as %q", what, node, form)
			}
		}
	}
}

// expectNoAuthFailure returns a check that a ttzd has refused no PDU for its authentication.
func expectNoAuthFailure(lab *labtest.Lab, node string) (check func()) {
	keys := expectUnchanged(lab, node, labtest.ISIS+"/.../auth-fails")
	kinds := expectUnchanged(lab, node, labtest.ISIS+"/.../auth-type-fails")
	return func() {
		lab.T().Helper()
		keys()
		kinds()
	}
}

// purgeOfR1 has ttzd r1 grow a second fragment and purge it, and waits for texts in FRR r2's copy.
func purgeOfR1(lab *labtest.Lab, r1 *labtest.Router, texts ...string) {
	lab.T().Helper()
	growAndShrink(lab, r1, "r2")
	frrHolds(lab, "r2", "r1.00-01", append(texts, "r1.00-01")...)
}

// growAndShrink has a router announce several fragments on a link, and purge all
// but the first. It waits until the other router has taken the purge of the second.
func growAndShrink(lab *labtest.Lab, r *labtest.Router, other string) {
	lab.T().Helper()
	lab.Exec(r.Name, addressCommand("add", manyPrefixes(r)...))
	awaitRoutes(lab, other, 20, "eth1", manyPrefixes(r)...)
	second := func() bool { return lab.LSP(other, 2, r.SystemID+".00-01").Lifetime > 0 }
	lab.Eventually("a second fragment of "+r.Name, second)
	lab.Exec(r.Name, addressCommand("del", manyPrefixes(r)...))
	lab.Eventually(other+" to take the purge of "+r.Name, func() bool { return !second() })
	awaitNoRoutes(lab, other, manyPrefixes(r)...)
}

func TestClearText(t *testing.T) {
	t.Parallel()
	testPasswords(t, "TEXT", "clear", "clear text (1), password")
}

func TestHMACMD5(t *testing.T) {
	t.Parallel()
	testPasswords(t, "MD5", "md5", "hmac-md5 (54)")
}

// testPasswords turns authentication on in a live LAN of ttzd and FRR, which
// each name the mode in their own way, as tshark does.
func testPasswords(t *testing.T, mode, frrMode, tsharkMode string) {
	var n labtest.Network
	r1, r2 := n.TTZD(1), n.FRR(2)
	r1.ISIS = smallLSPs
	frequentCSNPs(n.LAN(10, r1, r2), r1, r2)
	lab := n.Up(t)
	frrISIS(lab, "r2", frrSmallLSPs)
	lab.Set("r1", logging, debugLog)
	const (
		helloKey = secret + "-hello"
		levelKey = secret + "-level"
		check    = global + "/config/authentication-check"
	)

	noFlap := expectNoFlap(lab, "r1")
	lab.Set("r1", check, "false")
	lab.Set("r1", labtest.CircuitPath("eth1")+"/authentication/config",
		"{auth-mode: "+mode+", auth-password: "+helloKey+"}")
	lab.Set("r1", levelPath(2)+"/authentication/config", "{auth-mode: "+mode+", auth-password: "+levelKey+"}")
	frrPort(lab, "eth1", "isis password "+frrMode+" "+helloKey)
	frrISIS(lab, "r2", "domain-password "+frrMode+" "+levelKey+" authenticate snp validate")
	ttzdShows(lab, "r1", tlvPath(2, r2, "AUTHENTICATION"), "crypto-type")
	awaitIncrease(lab, packetCounter("eth1", "iih", "received"), 2)
	lab.Delete("r1", check)
	capture := lab.Capture("r1", "eth1")
	noFlap()

	lab.Step("hellos", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoAuthFailure(lab, "r1")()
		clearAdjacency(lab) // it comes up again only if each takes the other's
		electDIS(lab, r2, r1, r2)
		tsharkShows(lab, capture, helloOfR1, under("Authentication (t=10", tsharkMode))
	})

	lab.Step("lsps-and-snps", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1")()
		defer expectNoAuthFailure(lab, "r1")()
		electDIS(lab, r1, r1, r2)
		expectSNPsToRepair(lab, r1, r2)
		electDIS(lab, r2, r1, r2)
		expectSNPsToRepair(lab, r2, r1)
	})

	lab.Step("purges", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1")()
		defer expectNoAuthFailure(lab, "r1")()
		purgeOfR1(lab, r1, "!Purge Originator")
		growAndShrink(lab, r2, "r1")
	})

	lab.Step("purge-originator", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1")()
		defer expectNoAuthFailure(lab, "r1")()
		lab.Set("r1", global+"/config/poi-tlv", "true")
		frrISIS(lab, "r2", "purge-originator")
		purgeOfR1(lab, r1, "Generator: "+r1.SystemID, "Hostname: r1")
		growAndShrink(lab, r2, "r1")
		ttzdShows(lab, "r1", lspPath(2, r2.SystemID+".00-01"),
			`"source-system-id":"`+r2.SystemID+`"`, "!received-system-id")
		lab.Delete("r1", global+"/config/poi-tlv")
		frrISIS(lab, "r2", "no purge-originator")
	})

	lab.Step("a-wrong-key-is-refused", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1")()
		const (
			password = "/authentication/config/auth-password"
			ours     = "192.0.2.11/32"
			theirs   = "192.0.2.12/32"
		)
		lab.Set("r1", levelPath(2)+password, secret+"-wrong")
		lab.Exec("r1", addressCommand("add", ours))
		lab.Exec("r2", addressCommand("add", theirs))
		frrHolds(lab, "r2", "r2.00-00", theirs)
		awaitIncrease(lab, levelCounter("auth-fails"), 3)
		frrHolds(lab, "r2", "r1.00-00", hostPrefix(r1.IPv4), "!"+ours)
		awaitNoRoutes(lab, "r1", theirs)
		lab.Set("r1", levelPath(2)+password, levelKey)
		awaitRoutes(lab, "r1", 20, "eth1", theirs)
		awaitRoutes(lab, "r2", 20, "eth1", ours)
	})

	lab.Step("keys-stay-secret", func(_ *testing.T, lab *labtest.Lab) { expectNoSecretShown(lab, "r1") })
	expectWellFormed(lab, capture)
}

// TestKeyChains runs between ttzd routers, as FRR's IS-IS has neither key chains nor SHA.
func TestKeyChains(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2 := n.TTZD(1), n.TTZD(2)
	keyPath := func(id int) string { return fmt.Sprintf("/keychains/keychain[name=core]/keys/key[key-id=%d]", id) }
	key := func(id int, algorithm string) string {
		return fmt.Sprintf("config: {crypto-algorithm: %s, secret-key: %s-%d}", algorithm, secret, id)
	}
	for _, port := range n.Link(r1, r2, 10).Ports {
		port.Config = "authentication: {config: {keychain: core}}\ntimers: {config: {csnp-interval: 1}}"
	}
	for _, r := range []*labtest.Router{r1, r2} {
		r.ISIS = smallLSPs + "\nlevels: {level: [{level-number: 2, authentication: {config: {keychain: core}}}]}"
		r.Config = "keychains: {keychain: [{name: core, keys: {key: [{key-id: 1, " + key(1, "HMAC_MD5") + "}]}}]}\n" +
			"system: {logging: {" + debugLog + "}}"
	}
	lab := n.Up(t)
	defer expectNoFlap(lab, "r1", "r2")()
	defer expectNoAuthFailure(lab, "r1")()
	defer expectNoAuthFailure(lab, "r2")()

	// Each step rolls over to the next key, whose time comes at r1 before it does at r2.
	inUse := 1
	for i, algorithm := range []struct {
		name, identity string
		digest         int
	}{
		{"sha-1", "HMAC_SHA_1", 20}, {"sha-224", "HMAC_SHA_224", 28}, {"sha-256", "HMAC_SHA_256", 32},
		{"sha-384", "HMAC_SHA_384", 48}, {"sha-512", "HMAC_SHA_512", 64},
	} {
		lab.Step(algorithm.name, func(t *testing.T, lab *labtest.Lab) {
			id := i + 2
			sendIn := func(delay time.Duration) string {
				return fmt.Sprintf("\nsend-lifetime: {config: {start-time: \"%d\", send-and-receive: false}}",
					time.Now().Add(delay).UnixNano())
			}
			for _, node := range []string{"r1", "r2"} {
				lab.Set(node, keyPath(id), key(id, algorithm.identity)+sendIn(24*time.Hour))
			}
			capture := lab.Capture("r1", "eth1")
			signs := func(r *labtest.Router, other string) {
				lab.Set(r.Name, keyPath(id), sendIn(time.Second))
				lab.WaitGet(other, tlvPath(2, r, "AUTHENTICATION")+"/authentication/state/key-id", fmt.Sprint(id))
			}
			signs(r1, "r2")
			signs(r2, "r1")
			lab.Delete("r1", keyPath(inUse))
			lab.Delete("r2", keyPath(inUse))
			inUse = id
			growAndShrink(lab, r1, "r2")
			awaitIncrease(lab, packetCounter("eth1", "csnp", "processed"), 1)
			awaitIncrease(lab, packetCounter("eth1", "iih", "processed"), 1)
			expectWellFormed(lab, capture)

			// RFC 5310 section 3.1: the type, the key's ID, and the digest.
			const filter = "isis.clv.key_id == %d && (isis.hello.clv.length == %[2]d || " +
				"isis.lsp.clv.length == %[2]d || isis.csnp.clv.length == %[2]d || isis.psnp.clv.length == %[2]d)"
			signed := fmt.Sprintf(filter, id, 3+algorithm.digest)
			kinds := strings.Join(capture.Packets(signed, "isis.type", "isis.lsp.remaining_life"), "\n") + "\n"
			const (
				hello = "17\t"
				lsp   = "20\t1"
				purge = "20\t0\n"
				csnp  = "25\t"
				psnp  = "27\t"
			)
			if problem := labtest.Mismatch(kinds, hello, lsp, purge, csnp, psnp); problem != "" {
				t.Error("not every kind of PDU has the new key: " + problem)
			}
		})
	}
	lab.Step("keys-stay-secret", func(_ *testing.T, lab *labtest.Lab) { expectNoSecretShown(lab, "r1") })
}
