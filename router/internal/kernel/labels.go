package kernel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sirupsen/logrus"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// platformLabels is the size of the kernel's label table. It exists only where there is MPLS.
const platformLabels = "net/mpls/platform_labels"

// Why labels are not in the kernel.
const (
	noMPLS   = "this kernel has no MPLS, so labels are advertised and computed but not installed; " + loadMPLS
	loadMPLS = "if it is a module, run modprobe mpls_router"

	labelsLeftOut = "ttzd runs with --no-kernel-labels, so labels are advertised and computed but not installed"
)

// LeaveLabelsOut makes the FIB leave the kernel's MPLS alone. It must be called before Run.
func (f *FIB) LeaveLabelsOut() {
	f.labels.leftOut = true
	f.labels.available = false
}

// UpdateLabels queues changed and withdrawn labels. They are installed no later
// than the routes of the next Update.
func (f *FIB) UpdateLabels(changes []state.LabelRoute) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inbox.labels = append(f.inbox.labels, changes...)
	f.wake.signal()
}

// AcceptLabels names the links on which labelled packets are taken in: none
// while segment routing is off.
func (f *FIB) AcceptLabels(links []state.Link) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.inbox.labelLinks = &links
	f.wake.signal()
}

// LabelProblems delivers why the kernel lacks labels, and "" when it has them all again.
func (f *FIB) LabelProblems() <-chan string { return f.labels.problem }

// labelTable keeps our labels in the kernel, as [table] does routes.
type labelTable struct {
	log    logrus.FieldLogger
	writer *writer

	size       int  // the size of the kernel's table
	available  bool // the kernel has MPLS, and labels are not left out
	leftOut    bool // the user wants no label in the kernel
	want, have map[pdu.Label][]state.LabelHop
	dirty      map[pdu.Label]bool
	leftovers  bool // labels of an earlier run are still kept

	links     []state.Link                   // the links that should take labelled packets
	accepting map[state.LinkIndex]state.Link // the links whose input we have turned on

	failure  error // the first failure since the last audit
	problem  latest[string]
	reported string // what was last put on problem
}

func newLabelTable(log logrus.FieldLogger, w *writer) *labelTable {
	return &labelTable{
		log:       log,
		writer:    w,
		leftovers: true,
		problem:   newLatest[string](),
		accepting: map[state.LinkIndex]state.Link{},
		want:      map[pdu.Label][]state.LabelHop{},
		have:      map[pdu.Label][]state.LabelHop{},
		dirty:     map[pdu.Label]bool{},
	}
}

func readTableSize() (size int, exists bool) {
	text, err := os.ReadFile("/proc/sys/" + platformLabels)
	size, _ = strconv.Atoi(strings.TrimSpace(string(text)))
	return size, err == nil
}

// audit replaces what the table believes of the kernel with what the kernel says.
func (t *labelTable) audit() error {
	t.failure = nil
	if t.leftOut {
		return nil
	}
	t.size, t.available = readTableSize()
	if !t.available {
		return nil
	}
	found, err := listLabels()
	if err != nil {
		return fmt.Errorf("list the labels: %w", err)
	}
	clear(t.have)
	for _, f := range found {
		if f.protocol == protocolISIS {
			t.have[f.label] = f.hops
		}
	}
	if !t.leftovers {
		t.dropLeftovers()
	}
	for label := range t.want {
		t.dirty[label] = true
	}
	return nil
}

// serve carries out requests, and any repairs that an audit has called for.
func (t *labelTable) serve(todo requests) error {
	for _, change := range todo.labels {
		t.want[change.Label] = kernelHops(change)
		t.dirty[change.Label] = true
		if change.Withdrawn() {
			delete(t.want, change.Label)
		}
	}
	if todo.labelLinks != nil {
		t.links = *todo.labelLinks
	}
	if todo.dropLeftovers {
		t.dropLeftovers()
	}
	if !t.available && len(t.links) > 0 {
		if err := t.audit(); err != nil { // the module may have been loaded since
			return err
		}
	}
	var err error
	if t.available {
		err = cmp.Or(t.accept(), t.flush())
	}
	clear(t.dirty)
	t.failure = cmp.Or(t.failure, err)
	t.report()
	return err
}

func (t *labelTable) dropLeftovers() {
	t.leftovers = false
	for label := range t.have {
		t.dirty[label] = true
	}
}

func labelInput(link state.Link, value string) sysctl {
	return sysctl{path: "net/mpls/conf/" + string(link.Name) + "/input", value: value}
}

// accept turns input on for the links, and off for those that are no longer among them.
func (t *labelTable) accept() (err error) {
	old := t.accepting
	t.accepting = make(map[state.LinkIndex]state.Link, len(t.links))
	for _, link := range t.links {
		if _, on := old[link.Index]; !on {
			if failure := labelInput(link, "1").apply(); failure != nil {
				err = fmt.Errorf("cannot set net.mpls.conf.%s.input=1: %w", link.Name, failure)
				continue
			}
		}
		t.accepting[link.Index] = link
		maps.DeleteFunc(old, func(_ state.LinkIndex, o state.Link) bool {
			return o.Index == link.Index || o.Name == link.Name
		})
	}
	for _, link := range old {
		_ = labelInput(link, "0").apply() // where that is refused, it was turned on from outside
	}
	return err
}

// flush writes the labels that differ. One that fails waits for the next audit.
func (t *labelTable) flush() (err error) {
	var labels []pdu.Label
	for label := range t.dirty {
		if !slices.Equal(t.want[label], t.have[label]) {
			labels = append(labels, label)
		}
	}
	if len(labels) == 0 {
		return nil
	}
	slices.Sort(labels)
	err = t.grow(labels[len(labels)-1])
	write(t.writer, labels, func(label pdu.Label, e *encoder) {
		how := uint16(unix.NLM_F_EXCL) // so that another program's label stays
		if t.have[label] != nil {
			how = unix.NLM_F_REPLACE
		}
		encodeLabel(e, label, t.want[label], how)
	}, func(label pdu.Label, failure error) {
		switch {
		case errors.Is(failure, unix.EEXIST):
			err = cmp.Or(err, fmt.Errorf("label %d belongs to another program", label))
		case failure != nil:
			err = cmp.Or(err, fmt.Errorf("label %d: %w", label, failure))
		case t.want[label] == nil:
			delete(t.have, label)
		default:
			t.have[label] = t.want[label]
		}
	})
	return err
}

// grow makes room for a label. The table never shrinks, which would drop other programs' labels.
func (t *labelTable) grow(label pdu.Label) error {
	if int(label) < t.size {
		return nil
	}
	t.size, _ = readTableSize()
	if int(label) < t.size {
		return nil
	}
	size := min(1<<bits.Len32(uint32(label)), int(pdu.MaxLabel))
	if err := (sysctl{path: platformLabels, value: strconv.Itoa(size)}).apply(); err != nil {
		return fmt.Errorf("cannot set net.mpls.platform_labels=%d: %w", size, err)
	}
	t.size = size
	return nil
}

// report passes on what is wrong, if that is news. A kernel without MPLS is logged only then.
func (t *labelTable) report() {
	var problem string
	switch {
	case t.failure != nil:
		problem = t.failure.Error()
	case t.available || len(t.links) == 0:
	case t.leftOut:
		problem = labelsLeftOut
	default:
		problem = noMPLS
	}
	if problem == t.reported {
		return
	}
	t.reported = problem
	if problem == noMPLS {
		t.log.Warn(noMPLS)
	}
	t.problem.put(problem)
}

func (t *labelTable) removeAll() error {
	clear(t.want)
	t.leftovers = false
	t.links = nil
	return errors.Join(t.audit(), t.serve(requests{}))
}
