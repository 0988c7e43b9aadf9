package table

import (
	"fmt"
	"io"
	"strings"

	"github.com/thicket-graph/thicket/ingest/internal/wire"
)

// window slides over a text. After fill it holds the next row whole, so that parsers need not refill.
type window struct {
	source *io.SectionReader
	text   string // from the current place on
	end    int64  // of text in source
	line   int    // of the current place
	buffer []byte
}

func newWindow(source *io.SectionReader) *window { return &window{source: source, line: 1} }

// fill reports whether any text is left.
func (w *window) fill() (bool, error) {
	if len(w.text) > wire.MaxLine || w.atEnd() {
		return w.text != "", nil
	}
	start := w.end - int64(len(w.text))
	size := min(4*wire.MaxLine, w.source.Size()-start)
	if w.buffer == nil {
		w.buffer = make([]byte, size)
	}
	if n, err := w.source.ReadAt(w.buffer[:size], start); int64(n) < size {
		return false, fmt.Errorf("it changed or failed while it was read: %w", err)
	}
	w.text, w.end = string(w.buffer[:size]), start+size
	return true, nil
}

func (w *window) atEnd() bool { return w.end == w.source.Size() }

// skip moves past a row of n bytes, which may span lines.
func (w *window) skip(n int) error {
	if n > wire.MaxLine {
		return fmt.Errorf("line %d: a row is longer than %d bytes", w.line, wire.MaxLine)
	}
	if strings.IndexByte(w.text[:n], '\n') >= 0 { // seldom, and quicker to rule out than to count
		w.line += strings.Count(w.text[:n], "\n")
	}
	w.text = w.text[n:]
	return nil
}

// skipTo moves forward to an offset in the source.
func (w *window) skipTo(offset int64) error {
	for {
		if more, err := w.fill(); err != nil || !more {
			return err
		}
		left := offset - (w.end - int64(len(w.text)))
		if left == 0 {
			return nil
		}
		if err := w.skip(int(min(left, int64(len(w.text)), wire.MaxLine))); err != nil {
			return err
		}
	}
}

// skipLine moves past a row of n bytes and the line end after it.
func (w *window) skipLine(n int) error {
	if err := w.skip(n); err != nil {
		return err
	}
	w.text = strings.TrimPrefix(strings.TrimPrefix(w.text, "\r"), "\n")
	w.line++
	return nil
}

// peekLine returns the rest of the current line, less the byte-order mark that joining files leaves.
func (w *window) peekLine() string {
	w.text = strings.TrimPrefix(w.text, "\ufeff")
	return w.text[:lineLength(w.text)]
}

func lineLength(text string) int {
	const stretch = 256 // so that a file with only one kind of line end is not searched to its end for the other
	for at := 0; at < len(text); at += stretch {
		part := text[at:min(at+stretch, len(text))]
		end := strings.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if early := strings.IndexByte(part, '\r'); early >= 0 {
			return at + early
		} else if end >= 0 {
			return at + end
		}
	}
	return len(text)
}
