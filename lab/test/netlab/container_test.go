// Package netlab_test tests the netlab device in lab/netlab/ttzd.
// The tests that run netlab have the build tag netlab.
package netlab_test

import (
	"os"
	"reflect"
	"testing"

	"go.yaml.in/yaml/v3"
)

const deviceFolder = "../../netlab/ttzd"

// privileges are the settings of a containerlab node that let ttzd route without being privileged.
type privileges struct {
	Privileged *bool
	CapAdd     []string `yaml:"cap-add"`
	Sysctls    map[string]string
}

func readYAML(t *testing.T, file string, into any) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if err := yaml.Unmarshal(text, into); err != nil {
		t.Fatalf("%s: %v", file, err)
	}
}

// expectPrivilegesOfTTZ600 compares a node with the ttzd nodes of the main example lab.
func expectPrivilegesOfTTZ600(t *testing.T, got privileges) {
	t.Helper()
	var ttz600 struct {
		Topology struct{ Groups map[string]privileges }
	}
	readYAML(t, "../../ttz600/ttz600.clab.yml", &ttz600)
	want := ttz600.Topology.Groups["ttzd"]
	if !reflect.DeepEqual(got, want) {
		gotText, _ := yaml.Marshal(got)
		wantText, _ := yaml.Marshal(want)
		t.Errorf("the node has:\n%s\nwant, as in ttz600:\n%s", gotText, wantText)
	}
}

// TestDeviceHasThePrivilegesOfTTZ600 fails when ttz600 gets a sysctl or a capability, and the device does not.
func TestDeviceHasThePrivilegesOfTTZ600(t *testing.T) {
	var device privileges
	readYAML(t, deviceFolder+"/container.yml", &device)
	expectPrivilegesOfTTZ600(t, device)
}
