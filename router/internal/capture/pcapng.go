package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"time"
)

// The blocks of pcapng that matter here. All others are skipped.
const (
	sectionBlock   = 0x0A0D0D0A
	interfaceBlock = 1
	obsoleteBlock  = 2
	simpleBlock    = 3
	enhancedBlock  = 6
)

// maxInterfaces is the limit in one section.
const maxInterfaces = 1 << 16

var errShortBlock = errors.New("a block is shorter than its content")

// ngFile is a pcapng file, at some place in one of its sections.
type ngFile struct {
	r          *bufio.Reader
	order      binary.ByteOrder
	interfaces []ngInterface
}

type ngInterface struct {
	linkType  linkType
	snapLen   uint32 // 0 is none
	perSecond uint64 // the ticks of its clock
	epoch     int64  // the second at which that began
}

func openPcapng(r *bufio.Reader) (source, error) {
	f := &ngFile{r: r}
	_, _, err := f.block()
	return f.next, err
}

// block reads the next block, and begins a section if it is the header of one.
func (f *ngFile) block() (kind uint32, body []byte, err error) {
	const framing, orderMagic = 12, 0x1A2B3C4D
	head, err := f.r.Peek(framing)
	if len(head) > 0 && truncated(err) {
		return 0, nil, io.ErrUnexpectedEOF
	} else if err != nil {
		return 0, nil, err
	}
	if string(head[:4]) == pcapngMagic {
		if f.order, f.interfaces = byteOrderOf(head[8:], orderMagic), nil; f.order == nil {
			return 0, nil, errors.New("a section does not tell its byte order")
		}
	}
	kind, size := f.order.Uint32(head), f.order.Uint32(head[4:])
	if size < framing {
		return 0, nil, errShortBlock
	}
	whole, err := readBody(f.r, size)
	if err != nil {
		return 0, nil, err
	}
	body = whole[8 : size-4]
	if len(body) < map[uint32]int{sectionBlock: 16, interfaceBlock: 8, obsoleteBlock: 20, simpleBlock: 4, enhancedBlock: 20}[kind] {
		return 0, nil, errShortBlock
	} else if kind == sectionBlock && f.order.Uint16(body[4:]) != 1 {
		return 0, nil, fmt.Errorf("a section's version is %d, not 1", f.order.Uint16(body[4:]))
	}
	return kind, body, nil
}

func (f *ngFile) next() (packet, error) {
	for {
		kind, body, err := f.block()
		switch kind {
		case interfaceBlock:
			err = f.describe(body)
		case enhancedBlock:
			return f.timed(f.order.Uint32(body), body)
		case obsoleteBlock:
			return f.timed(uint32(f.order.Uint16(body)), body)
		case simpleBlock:
			return f.simple(body)
		}
		if err != nil {
			return packet{}, err
		}
	}
}

// describe adds an interface.
func (f *ngFile) describe(body []byte) error {
	const resolutionOption, offsetOption = 9, 14
	if len(f.interfaces) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces", maxInterfaces)
	}
	i := ngInterface{linkType: linkType(f.order.Uint16(body)), snapLen: f.order.Uint32(body[4:]), perSecond: 1e6}
	for options := body[8:]; len(options) >= 4 && f.order.Uint16(options) != 0; {
		code, size, value := f.order.Uint16(options), int(f.order.Uint16(options[2:])), options[4:]
		switch {
		case size > len(value):
			return errShortBlock
		case code == resolutionOption && size == 1:
			if i.perSecond = ticksPerSecond(value[0]); i.perSecond == 0 {
				return fmt.Errorf("an interface has the time resolution %#x", value[0])
			}
		case code == offsetOption && size == 8:
			i.epoch = int64(f.order.Uint64(value))
		}
		options = value[min(len(value), (size+3)&^3):]
	}
	f.interfaces = append(f.interfaces, i)
	return nil
}

// ticksPerSecond takes a power of 10 or, with the top bit, of 2. It is 0 for one that does not fit.
func ticksPerSecond(resolution byte) uint64 {
	if resolution&0x80 != 0 {
		return 1 << (resolution & 0x7F)
	} else if resolution > 19 {
		return 0
	}
	ticks := uint64(1)
	for range resolution {
		ticks *= 10
	}
	return ticks
}

func (f *ngFile) interfaceAt(index uint32) (ngInterface, error) {
	if index >= uint32(len(f.interfaces)) {
		return ngInterface{}, fmt.Errorf("its interface %d is not described", index)
	}
	return f.interfaces[index], nil
}

// timed reads an enhanced packet block, or its forerunner.
func (f *ngFile) timed(index uint32, body []byte) (packet, error) {
	i, err := f.interfaceAt(index)
	if err != nil {
		return packet{}, err
	}
	p, err := i.packet(body[20:], f.order.Uint32(body[12:]), f.order.Uint32(body[16:]))
	ticks := uint64(f.order.Uint32(body[4:]))<<32 | uint64(f.order.Uint32(body[8:]))
	high, low := bits.Mul64(ticks%i.perSecond, uint64(time.Second))
	nanoseconds, _ := bits.Div64(high, low, i.perSecond)
	p.time = time.Unix(i.epoch+int64(ticks/i.perSecond), int64(nanoseconds)).UTC()
	return p, err
}

// simple reads a packet of the first interface, which has no time.
func (f *ngFile) simple(body []byte) (packet, error) {
	i, err := f.interfaceAt(0)
	if err != nil {
		return packet{}, err
	}
	length := f.order.Uint32(body)
	if i.snapLen != 0 {
		return i.packet(body[4:], min(length, i.snapLen), length)
	}
	return i.packet(body[4:], length, length)
}

func (i ngInterface) packet(data []byte, captured, length uint32) (packet, error) {
	if captured > uint32(len(data)) {
		return packet{}, errShortBlock
	}
	return packet{linkType: i.linkType, data: data[:captured], cut: captured < length}, nil
}
