package neighbor

import (
	"reflect"
	"testing"

	"isis-ttz/router/internal/pdu"
)

func TestOnlyTheHellosOfTTZDHaveNoTraits(t *testing.T) {
	other := OwnFlooding()
	other.Window--
	for name, c := range map[string]struct {
		hello []pdu.TLV
		want  Traits
	}{
		"ttzd":                      {[]pdu.TLV{pdu.Restart{}, OwnFlooding()}, Traits{}},
		"neither TLV":               {nil, Unrecognised()},
		"no Restart TLV":            {[]pdu.TLV{OwnFlooding()}, Unrecognised()},
		"other flooding parameters": {[]pdu.TLV{pdu.Restart{}, other}, Unrecognised()},
	} {
		if got := Of(c.hello); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestAnUnrecognisedNeighbourHasEveryTrait(t *testing.T) {
	traits := reflect.ValueOf(Unrecognised())
	for i := range traits.NumField() {
		if traits.Field(i).IsZero() {
			t.Errorf("it lacks %s", traits.Type().Field(i).Name)
		}
	}
}
