package zone

import "isis-ttz/router/internal/pdu"

// notices are the virtual node TLVs in one level's database, by the system that has each in its fragment 0.
type notices struct {
	zone   pdu.ZoneID
	codes  pdu.ZoneCodes
	own    map[pdu.SystemID]pdu.Virtual // These are of this zone's virtual node, or of the edges of its mesh.
	others map[pdu.SystemID]pdu.Virtual // These are what other zones say of themselves.
}

func newNotices(zone pdu.ZoneID, codes pdu.ZoneCodes) notices {
	return notices{zone, codes, map[pdu.SystemID]pdu.Virtual{}, map[pdu.SystemID]pdu.Virtual{}}
}

// read takes a system's fragment 0.
func (n notices) read(lsp *pdu.LSP) {
	system := lsp.ID.System
	delete(n.own, system)
	delete(n.others, system)
	for _, t := range lsp.TLVs {
		if lsp.Purge() || t.Code() != n.codes.Virtual {
			continue
		}
		notice, ok := n.codes.Interpret(t).(pdu.Virtual)
		switch {
		case !ok:
		case notice.Zone == n.zone:
			n.own[system] = notice
		default:
			n.others[system] = notice
		}
	}
}

// ofOurs reports whether a system stands for this zone.
func (n notices) ofOurs(system pdu.SystemID) bool {
	_, ok := n.own[system]
	return ok
}

// ofVirtualNode tells the notice of a virtual node from that of a mesh's edge, which names no leader.
func ofVirtualNode(notice pdu.Virtual) bool { return notice.Token != 0 }
