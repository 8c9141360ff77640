package northbound

import (
	"path/filepath"
	"reflect"
	"testing"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/yang"
)

func TestTheStructsAreThoseThatYgotMakes(t *testing.T) {
	for _, file := range must(filepath.Glob("testdata/*.yaml")) {
		written := loadFile(file).written
		want := new(yang.Device)
		equal(t, yang.Unmarshal(tree.JSON(written, tree.IETF), want), nil)
		if !reflect.DeepEqual(tree.Device(written), want) {
			t.Errorf("%s: they differ", file)
		}
	}
}
