package unpack

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// text hands on a file as UTF-8.
func (w Walker) text(ctx context.Context, f File) error {
	transcode := func(name string, from encoding.Encoding, unitSize int64) error {
		if f.Size()%unitSize != 0 {
			return f.damaged(name, io.ErrUnexpectedEOF)
		}
		return w.undo(ctx, f, name, func() (io.Reader, error) { return from.NewDecoder().Reader(f), nil }, w.visit)
	}
	head := f.Head(512)
	switch {
	case strings.HasPrefix(head, byteOrderMark):
		start := int64(len(byteOrderMark))
		f.SectionReader = io.NewSectionReader(f.SectionReader, start, f.Size()-start)
		return w.visit(ctx, f)
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"), strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return transcode("UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4)
	case strings.HasPrefix(head, "\xff\xfe"), zerosAt(head, 1):
		return transcode("UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2)
	case strings.HasPrefix(head, "\xfe\xff"), zerosAt(head, 0):
		return transcode("UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM), 2)
	case isBinary(head):
		return f.fail(errors.New("this is not text, Parquet, gzip, bzip2, xz, zstd, zip or tar: export it as CSV"))
	}
	switch legacy, err := isLegacy(cancellable{ctx, io.NewSectionReader(f, 0, f.Size())}); {
	case err != nil:
		return f.fail(err)
	case legacy:
		return transcode("Windows-1252", charmap.Windows1252, 1)
	}
	return w.visit(ctx, f)
}

// zerosAt reports whether most bytes of one parity are zero and none of the other, as in UTF-16 without a mark.
func zerosAt(head string, parity int) bool {
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	return zeros[parity] > len(head)/4 && zeros[1-parity] == 0
}

func isBinary(head string) bool {
	controls := 0
	for i := range len(head) {
		if c := head[i]; c < '\t' && c != '\x01' || '\r' < c && c < '\x1b' {
			controls++
		}
	}
	return controls > 1+len(head)/32
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, c := range text {
		bits |= uint64(c)
	}
	return bits&0x8080808080808080 == 0
}

// isLegacy reports whether text has bytes beyond ASCII, and hardly any of them form UTF-8.
// Text that mixes the two stays as it is, so that its broken IDs are refused row by row.
func isLegacy(text io.Reader) (bool, error) {
	r := bufio.NewReaderSize(text, 1<<16)
	valid, broken := 0, 0
	for {
		chunk, err := r.Peek(r.Size())
		atEnd := errors.Is(err, io.EOF)
		if err != nil && !atEnd {
			return false, err
		}
		at := 0
		if isASCII(chunk) {
			at = len(chunk)
		}
		for at < len(chunk) {
			if chunk[at] < utf8.RuneSelf {
				at++
				continue
			}
			if !atEnd && !utf8.FullRune(chunk[at:]) {
				break
			}
			_, size := utf8.DecodeRune(chunk[at:])
			at += size
			if size == 1 {
				broken++
			} else {
				valid++
			}
		}
		if atEnd {
			return broken > 1000*valid, nil
		}
		_, _ = r.Discard(at) // these bytes are buffered
	}
}
