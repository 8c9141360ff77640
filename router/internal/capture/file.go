package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"
)

const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\n\r\r\n"
)

// A packet is one record of a capture.
type packet struct {
	number   int // from 1, as Wireshark counts
	time     time.Time
	linkType linkType
	data     []byte
	cut      bool // by the capture's snap length
}

// packets yields the records of a capture, and ends with an error if the file
// does not end cleanly.
func packets(in io.Reader) iter.Seq2[packet, error] {
	return func(yield func(packet, error) bool) {
		next, err := open(in)
		if truncated(err) {
			err = errors.New("it ends inside its header")
		}
		if err != nil {
			yield(packet{}, fmt.Errorf("not a pcap or pcapng file: %w", err))
			return
		}
		for number := 1; ; number++ {
			p, err := next()
			switch {
			case errors.Is(err, io.EOF):
				return
			case truncated(err):
				yield(packet{}, fmt.Errorf("the file is cut short in packet %d", number))
				return
			case err != nil:
				yield(packet{}, fmt.Errorf("the file is damaged at packet %d: %w", number, err))
				return
			}
			if p.number = number; !yield(p, nil) {
				return
			}
		}
	}
}

func truncated(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func open(in io.Reader) (source, error) {
	r := bufio.NewReader(in)
	if startsWith(r, gzipMagic) { // the format shows only after unpacking
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return nil, err
		}
		r = bufio.NewReader(unpacked)
	}
	if startsWith(r, pcapngMagic) {
		return openPcapng(r)
	}
	return openPcap(r)
}

func startsWith(r *bufio.Reader, magic string) bool {
	b, _ := r.Peek(len(magic))
	return string(b) == magic
}
