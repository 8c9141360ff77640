package pdu

import (
	"encoding/binary"
	"slices"
)

// SNP is a sequence numbers PDU (ISO 10589 sections 9.10 to 9.13). A complete
// one lists all that its sender holds from Start to End; a partial one
// acknowledges or asks.
type SNP struct {
	Level      Level
	Complete   bool
	Source     NodeID
	Start, End LSPID
	TLVs       []TLV
}

const (
	csnpHeaderLen = 33
	psnpHeaderLen = 17
	entryLen      = 16
)

// Type implements [PDU].
func (s *SNP) Type() Type {
	if s.Complete {
		return TypeL1CSNP + Type(s.Level.Index())
	}
	return TypeL1PSNP + Type(s.Level.Index())
}

// Content implements [PDU].
func (s *SNP) Content() []TLV { return s.TLVs }

// Encode returns the SNP, signed with key unless that is nil.
func (s *SNP) Encode(key *Key) []byte {
	items := itemsOf(s.TLVs)
	size := csnpHeaderLen + key.Size()
	for _, it := range items {
		size += 2 + len(it.value)
	}
	b := appendNodeID(append(begin(s.Type(), size), 0, 0), s.Source)
	if s.Complete {
		b = appendLSPID(appendLSPID(b, s.Start), s.End)
	}
	return finish(appendItems(key.appendTLV(b), items), key)
}

// SNPCapacity is how many entries fit in an SNP of either kind of size bytes.
func SNPCapacity(size int, key *Key) int {
	const perTLV, fullTLV = maxTLVValue / entryLen, 2 + maxTLVValue/entryLen*entryLen
	room := size - csnpHeaderLen - key.Size()
	return max(1, room/fullTLV*perTLV+max(0, room%fullTLV-2)/entryLen)
}

func decodeSNP(level Level, complete bool, r *reader, tlvs []TLV) *SNP {
	r.uint16() // the length
	s := &SNP{Level: level, Complete: complete, Source: r.nodeID(), TLVs: tlvs}
	if complete {
		s.Start = r.lspID()
		s.End = r.lspID()
	}
	return s
}

// LSPEntries is the content of an SNP.
type LSPEntries []LSPEntry

// Code implements [TLV].
func (LSPEntries) Code() Code { return CodeLSPEntries }

// items gives whole TLVs, as entries never move between fragments.
func (entries LSPEntries) items(list []item) []item {
	b := make([]byte, 0, len(entries)*entryLen)
	for _, s := range entries {
		b = appendLSPID(binary.BigEndian.AppendUint16(b, s.Lifetime), s.ID)
		b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(b, s.Sequence), s.Checksum)
	}
	for value := range slices.Chunk(b, maxTLVValue/entryLen*entryLen) {
		list = whole(list, CodeLSPEntries, value)
	}
	return list
}

func decodeLSPEntries(_ Code, r *reader) TLV {
	entries := make(LSPEntries, 0, len(r.data)/entryLen)
	for r.more() {
		entries = append(entries, decodeLSPEntry(r))
	}
	return entries
}
