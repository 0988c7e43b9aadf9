package dataset

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/thicket-graph/thicket/ingest/internal/scratch"
	"github.com/thicket-graph/thicket/ingest/internal/unpack"
	"github.com/thicket-graph/thicket/ingest/internal/wire"
	"github.com/thicket-graph/thicket/maintain"
)

const (
	// A pipe that brings less than trickle bytes in one patience, and stays open, is taken for a log that is being written.
	patience = time.Second
	trickle  = 4 << 20

	// maxHead is the most that may have come by then, since it is cut into rows in memory.
	maxHead = 256 << 20
)

// A Pipe is standard input, read in one piece if it ends promptly, and else as its lines come.
type Pipe struct {
	Settings
	Ticks <-chan time.Time // nil for the wall clock's
	// Waiting, if set, is told once why the lines so far cannot be read until more come.
	Waiting func(error)

	chunks  chan []byte
	failure error // of the reader, once chunks is closed
	reading *reading
	lines   int // that have been read
}

// Read visits each piece, which is closed afterwards. The first settles the columns for all.
func (p *Pipe) Read(ctx context.Context, visit func(*Dataset) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if p.Ticks == nil {
		p.Ticks = time.Tick(patience)
	}
	p.chunks = make(chan []byte, 16)
	go p.pump(ctx, p.Stdin)
	pending, ended, err := p.readHead(ctx, visit)
	for overdue := false; err == nil && !ended; {
		select {
		case chunk, open := <-p.chunks:
			pending, ended, overdue = append(pending, chunk...), !open, false
			if len(p.chunks) > 0 && len(pending) < wire.MaxLine {
				continue
			}
		case <-p.Ticks:
			overdue = true
		case <-ctx.Done():
			return ctx.Err()
		}
		whole := wholeRows(pending, overdue)
		if ended && p.failure != nil {
			return p.failure
		} else if ended || len(pending)-whole > wire.MaxLine { // which is then refused for its length
			whole = len(pending)
		}
		if whole > 0 {
			err = p.readMore(ctx, pending[:whole], visit)
			pending = bytes.Clone(pending[whole:])
		}
	}
	return err
}

// pump runs apart, since nothing can end a blocked read.
func (p *Pipe) pump(ctx context.Context, input io.Reader) {
	defer close(p.chunks)
	for buffer := make([]byte, 64<<10); ; {
		n, err := input.Read(buffer)
		select {
		case p.chunks <- bytes.Clone(buffer[:n]):
		case <-ctx.Done():
			return
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				p.failure = err
			}
			return
		}
	}
}

// readHead reads until the pipe ends, or until it has slowed down and its rows so far make sense. It returns what is left over.
func (p *Pipe) readHead(ctx context.Context, visit func(*Dataset) error) (rest []byte, ended bool, err error) {
	var head scratch.Buffer
	defer head.Close()
	var atLastTick, tried int64
	for {
		select {
		case chunk, open := <-p.chunks:
			if !open {
				return nil, true, p.readWhole(ctx, head.Reader(), visit)
			}
			if _, err := head.Write(chunk); err != nil {
				return nil, false, err
			}
			continue
		case <-ctx.Done():
			return nil, false, ctx.Err()
		case <-p.Ticks:
		}
		size := head.Size()
		slow, still := size-atLastTick < trickle, size == atLastTick
		atLastTick = size
		if !slow || size == tried || size > maxHead || size > trickle && size < 2*tried {
			continue
		}
		text, err := io.ReadAll(head.Reader())
		if err != nil {
			return nil, false, err
		}
		whole := wholeRows(text, still)
		if whole > 0 || still {
			tried = size
		}
		d, err := p.tryHead(ctx, text[:whole])
		if err != nil {
			return nil, false, err
		}
		if d != nil {
			defer d.Close()
			return bytes.Clone(text[whole:]), false, visit(d)
		}
	}
}

func (p *Pipe) readWhole(ctx context.Context, input io.Reader, visit func(*Dataset) error) error {
	if p.failure != nil {
		return p.failure
	}
	s := p.Settings
	s.Stdin = input
	d, err := Read(ctx, []string{"-"}, s)
	if err != nil {
		return err
	}
	defer d.Close()
	return visit(d)
}

// tryHead returns nil unless text is the start of a file that can be read line by line. A bad row is an error, since more rows will not mend it.
func (p *Pipe) tryHead(ctx context.Context, text []byte) (*Dataset, error) {
	if len(text) == 0 || bytes.IndexByte(text, 0) >= 0 { // packed, Parquet or UTF-16
		return nil, nil
	}
	s := p.Settings
	s.Stdin = bytes.NewReader(text)
	d, err := Read(ctx, []string{"-"}, s)
	switch {
	case errors.As(err, new(badRowError)):
		return nil, err
	case err != nil:
		if p.Waiting != nil && !errors.As(err, new(noRowsError)) && ctx.Err() == nil {
			p.Waiting(err)
			p.Waiting = nil
		}
		return nil, ctx.Err()
	case !d.last.table.Grows:
		d.Close()
		return nil, nil
	}
	p.reading, p.lines, d.Partial = d.last, bytes.Count(text, []byte("\n")), true
	return d, nil
}

func (p *Pipe) readMore(ctx context.Context, text []byte, visit func(*Dataset) error) error {
	d, r := &Dataset{Partial: true}, p.reading
	defer d.Close()
	r.into, r.bad, r.first, r.last = d, 0, math.MaxInt64, maintain.Never
	walker := unpack.Walker{Stdin: bytes.NewReader(text), Visit: func(f unpack.File) error {
		r.table.Continue(f.SectionReader, p.lines)
		return r.convertAll(ctx)
	}}
	if err := walker.Walk(ctx, "-"); err != nil {
		return err
	}
	p.lines += bytes.Count(text, []byte("\n"))
	d.First, d.Last = min(r.first, r.last), r.last
	if r.bad > 0 {
		d.Summaries = []string{fmt.Sprintf("standard input: %d skipped as bad, the first at %v", r.bad, r.firstBad)}
	}
	if err := d.Finish(); err != nil {
		return err
	}
	return visit(d)
}

// wholeRows returns how much of text is whole lines that end no row halfway. An open quote is waited for, but not once it is overdue.
func wholeRows(text []byte, overdue bool) int {
	end := bytes.LastIndexByte(text, '\n') + 1
	switch start := bytes.TrimSpace(text[:end]); {
	case bytes.HasPrefix(start, []byte("{\n")), bytes.HasPrefix(start, []byte("{\r")):
		closed := bytes.LastIndex(text[:end], []byte("\n}"))
		if closed < 0 {
			return 0
		}
		return closed + 2 + bytes.IndexByte(text[closed+1:], '\n')
	case !overdue && !bytes.HasPrefix(start, []byte("{")) && bytes.Count(start, []byte(`"`))%2 == 1 && len(text) < wire.MaxLine/16:
		return 0
	}
	return end
}
