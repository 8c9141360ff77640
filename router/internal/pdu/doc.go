// Package pdu owns the IS-IS wire format: identifiers, PDUs, TLVs, checksums
// and authentication. It turns bytes into values and back, and knows nothing
// of circuits, databases or time.
//
// [Decode] checks a PDU's header (pdu.go), and gives each TLV to the decoder that
// decoderOf names (tlv.go). The other way, each [TLV] turns itself into items, the
// smallest pieces that can move to another fragment. [EncodeTLVs] joins those
// into TLVs again, and a [Packer] spreads them over the fragments of an LSP.
package pdu
