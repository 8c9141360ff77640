package capture

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"time"
)

// The two formats are read here and not by gopacket, whose tables would take
// 5 MB of every router's memory. The tests have it write the files.

// maxRecord is the size of the largest packet or block, in bytes.
const maxRecord = 16 << 20

// A source returns the next packet, less its number, or io.EOF where the file ends cleanly.
type source func() (packet, error)

// byteOrderOf returns the order in which b begins with one of the magic numbers, or nil.
func byteOrderOf(b []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, magic := range magics {
			if order.Uint32(b) == magic {
				return order
			}
		}
	}
	return nil
}

// readBody reads what a header has announced, so the file cannot end cleanly here.
func readBody(r io.Reader, size uint32) ([]byte, error) {
	if size > maxRecord {
		return nil, fmt.Errorf("a record has %d bytes; the limit is %d", size, maxRecord)
	}
	b := make([]byte, size)
	_, err := io.ReadFull(r, b)
	if truncated(err) {
		err = io.ErrUnexpectedEOF
	}
	return b, err
}

// openPcap reads the classic format, with times in microseconds or nanoseconds.
func openPcap(r *bufio.Reader) (source, error) {
	const microMagic, nanoMagic = 0xA1B2C3D4, 0xA1B23C4D
	header, err := readBody(r, 24)
	if err != nil {
		return nil, err
	}
	order := byteOrderOf(header, microMagic, nanoMagic)
	if order == nil {
		return nil, fmt.Errorf("it begins with %x", header[:4])
	} else if major := order.Uint16(header[4:]); major != 2 {
		return nil, fmt.Errorf("its version is %d, not 2", major)
	}
	unit, kind := time.Microsecond, linkType(order.Uint32(header[20:]))
	if order.Uint32(header) == nanoMagic {
		unit = time.Nanosecond
	}
	return func() (packet, error) {
		var h [16]byte
		if _, err := io.ReadFull(r, h[:]); err != nil {
			return packet{}, err
		}
		captured, length := order.Uint32(h[8:]), order.Uint32(h[12:])
		if captured > length {
			return packet{}, fmt.Errorf("%d of its %d bytes are said to be captured", captured, length)
		}
		data, err := readBody(r, captured)
		at := time.Unix(int64(order.Uint32(h[0:])), int64(order.Uint32(h[4:]))*int64(unit))
		return packet{time: at.UTC(), linkType: kind, data: data, cut: captured < length}, err
	}, nil
}
