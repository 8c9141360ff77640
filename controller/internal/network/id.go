package network

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"regexp"
	"strconv"
)

// SystemID names a router. The zero value stands for none.
type SystemID [6]byte

// NodeID names a router or, with a pseudonode number, a LAN.
type NodeID struct {
	System     SystemID
	Pseudonode uint8
}

// LSPID names one fragment of what a node announces.
type LSPID struct {
	NodeID
	Fragment uint8
}

// Level is 1 or 2.
type Level uint8

// ZoneID names a zone.
type ZoneID uint32

// SystemIDPattern is the regular expression for a system ID in a text.
const SystemIDPattern = `\b[[:xdigit:]]{4}\.[[:xdigit:]]{4}\.[[:xdigit:]]{4}\b`

var systemPattern = regexp.MustCompile(SystemIDPattern)

// ParseID reads 0000.0000.0015, with or without .00 and -00 after it.
func ParseID(text string) (LSPID, error) {
	const form = "xxxx.xxxx.xxxx.xx-xx"
	fits := len(text) == len(form) || len(text) == len(form)-len("-xx") || len(text) == len(form)-len(".xx-xx")
	digits := make([]byte, 0, len(form))
	for i := 0; fits && i < len(text); i++ {
		if form[i] == 'x' {
			digits = append(digits, text[i])
		} else {
			fits = text[i] == form[i]
		}
	}
	var b [8]byte
	if _, err := hex.Decode(b[:], digits); !fits || err != nil {
		return LSPID{}, fmt.Errorf("%q is not an IS-IS identifier", text)
	}
	return LSPID{NodeID{SystemID(b[:6]), b[6]}, b[7]}, nil
}

// Compare orders system IDs by their bytes.
func (s SystemID) Compare(o SystemID) int { return bytes.Compare(s[:], o[:]) }

// Compare orders nodes by system ID, and a router before its pseudonodes.
func (n NodeID) Compare(o NodeID) int {
	return cmp.Or(n.System.Compare(o.System), cmp.Compare(n.Pseudonode, o.Pseudonode))
}

func (s SystemID) String() string { return fmt.Sprintf("%x.%x.%x", s[0:2], s[2:4], s[4:6]) }
func (n NodeID) String() string   { return fmt.Sprintf("%s.%02x", n.System, n.Pseudonode) }
func (l LSPID) String() string    { return fmt.Sprintf("%s-%02x", l.NodeID, l.Fragment) }

// MarshalText returns the usual dotted form.
func (s SystemID) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText returns the usual dotted form.
func (n NodeID) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// MarshalText returns the usual dotted form.
func (l LSPID) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText is ParseID.
func (l *LSPID) UnmarshalText(text []byte) (err error) {
	*l, err = ParseID(string(text))
	return err
}

// UnmarshalText reads the usual dotted form.
func (s *SystemID) UnmarshalText(text []byte) error {
	id, err := ParseID(string(text))
	*s = id.System
	return err
}

// ParseZoneID reads a zone's number.
func ParseZoneID(text string) (ZoneID, error) {
	id, err := strconv.ParseUint(text, 10, 32)
	if err != nil || id == 0 {
		return 0, fmt.Errorf("%q is not a zone: want a number from 1 to 4294967295", text)
	}
	return ZoneID(id), nil
}

// VirtualNode returns the system ID that the draft derives from a zone ID: its
// four bytes as three decimal digits each. Zone 600 is 0000.0000.2088.
func (z ZoneID) VirtualNode() SystemID {
	var id SystemID
	digits := fmt.Appendf(nil, "%03d%03d%03d%03d", byte(z>>24), byte(z>>16), byte(z>>8), byte(z))
	_, _ = hex.Decode(id[:], digits) // Decimal digits are valid hexadecimal ones.
	return id
}
