package demo

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"
)

// width fits an 80-column terminal.
const width = 79

// style is an ANSI graphic rendition.
type style string

const (
	plain  style = ""
	bold   style = "1"
	faint  style = "2"
	red    style = "1;31"
	green  style = "1;32"
	yellow style = "33"
	cyan   style = "36"
)

// screen prints lines of a story. On a terminal it keeps a status line under them.
type screen struct {
	out              io.Writer
	terminal, colour bool
	statusShown      bool
	err              error // of the first write that failed
}

func (s *screen) write(text string) {
	if s.statusShown {
		text, s.statusShown = "\r\x1b[K"+text, false
	}
	if s.err == nil {
		_, s.err = io.WriteString(s.out, text)
	}
}

func (s *screen) paint(st style, text string) string {
	if !s.colour || st == plain {
		return text
	}
	return "\x1b[" + string(st) + "m" + text + "\x1b[0m"
}

// line prints text as it is, however long, so that a command can be copied.
func (s *screen) line(st style, text string) { s.write(s.paint(st, text) + "\n") }

func (s *screen) gap() { s.write("\n") }

func (s *screen) paragraph(format string, args ...any) {
	s.wrapped("", 0, fmt.Sprintf(format, args...))
}

// margin is the width of an entry's time and label.
const margin = len("15:04  PLANTED  ")

// entry starts a paragraph with a time and a label in the margin.
func (s *screen) entry(at time.Time, st style, label, format string, args ...any) {
	s.gap()
	head := s.paint(faint, clock(at)) + "  " + s.paint(st, fmt.Sprintf("%-7s", label)) + "  "
	s.wrapped(head, margin, fmt.Sprintf(format, args...))
}

// detail adds a named fact to the last entry.
func (s *screen) detail(name, format string, args ...any) {
	const nameWidth = 11
	head := strings.Repeat(" ", margin) + s.paint(faint, fmt.Sprintf("%-*s", nameWidth, name))
	s.wrapped(head, margin+nameWidth, fmt.Sprintf(format, args...))
}

// wrapped prints head, which is indent columns wide, and text in the columns to the right of it.
func (s *screen) wrapped(head string, indent int, text string) {
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && indent+utf8.RuneCountInString(line+" "+word) > width {
			s.write(head + line + "\n")
			head, line = strings.Repeat(" ", indent), ""
		}
		line = strings.TrimPrefix(line+" "+word, " ")
	}
	s.write(head + line + "\n")
}

// status shows a line until the next is printed. A pipe gets none.
func (s *screen) status(format string, args ...any) {
	if s.terminal {
		// With wrapping off, a narrow terminal cuts the line, which can then still be erased.
		s.write("\x1b[?7l" + s.paint(faint, fmt.Sprintf(format, args...)) + "\x1b[?7h")
		s.statusShown = true
	}
}

// close erases the status line.
func (s *screen) close() { s.write("") }

func clock(at time.Time) string { return at.UTC().Format("15:04") }
