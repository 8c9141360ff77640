package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\n\r\r\n"

	// maxRecord bounds what is read for one packet. Its length field may claim
	// 4 GiB, and a small gzip file can make good the claim.
	maxRecord = 16 << 20
)

// A packet is one record of a capture.
type packet struct {
	number   int // it counts from 1, as Wireshark does
	time     time.Time
	linkType layers.LinkType
	data     []byte
	cut      bool // the capture's snap length has cut the packet
}

// packets yields the records of a capture, and ends with an error if the file
// does not end cleanly.
func packets(in io.Reader) iter.Seq2[packet, error] {
	return func(yield func(packet, error) bool) {
		source, allowance, err := open(in)
		if truncated(err) {
			err = errors.New("it ends inside its header")
		}
		if err != nil {
			yield(packet{}, fmt.Errorf("not a pcap or pcapng file: %w", err))
			return
		}
		for number := 1; ; number++ {
			allowance.N = maxRecord
			data, info, err := source.ReadPacketData()
			switch {
			case err != nil && allowance.N == 0:
				yield(packet{}, fmt.Errorf("the file is damaged at packet %d: it takes more than the limit of %d MiB",
					number, maxRecord>>20))
				return
			case errors.Is(err, io.EOF) && info.CaptureLength == 0:
				return
			case truncated(err):
				yield(packet{}, fmt.Errorf("the file is cut short in packet %d", number))
				return
			case err != nil:
				yield(packet{}, fmt.Errorf("the file is damaged at packet %d: %w", number, err))
				return
			}
			if !yield(packet{number, info.Timestamp, linkTypeOf(source, info), data, len(data) < info.Length}, nil) {
				return
			}
		}
	}
}

func truncated(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// open also returns how much the source may still read.
func open(in io.Reader) (source gopacket.PacketDataSource, allowance *io.LimitedReader, err error) {
	r := bufio.NewReader(in)
	if startsWith(r, gzipMagic) { // the format shows only after unpacking
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return nil, nil, err
		}
		r = bufio.NewReader(unpacked)
	}
	allowance = &io.LimitedReader{R: r, N: maxRecord}
	switch {
	case startsWith(r, gzipMagic): // pcapgo would unpack it, past the allowance
		err = errors.New("it is gzipped twice")
	case startsWith(r, pcapngMagic):
		source, err = pcapgo.NewNgReader(allowance, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	default:
		source, err = pcapgo.NewReader(allowance)
	}
	return source, allowance, err
}

func startsWith(r *bufio.Reader, magic string) bool {
	b, _ := r.Peek(len(magic))
	return string(b) == magic
}

// linkTypeOf is the file's in pcap, and the packet's own in pcapng.
func linkTypeOf(source gopacket.PacketDataSource, info gopacket.CaptureInfo) layers.LinkType {
	if r, ok := source.(*pcapgo.Reader); ok {
		return r.LinkType()
	}
	kind, _ := info.AncillaryData[0].(layers.LinkType)
	return kind
}
