// Package scratch holds bytes in memory while they are few, and in a temporary file after that.
package scratch

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

const (
	memoryLimit = 32 << 20
	small       = 1 << 20
)

// Buffer is written once and then read at will. The zero Buffer is empty.
type Buffer struct {
	memory bytes.Buffer
	file   *os.File
	size   int64
}

func (b *Buffer) Write(p []byte) (n int, err error) {
	if b.file == nil && b.size+int64(len(p)) <= memoryLimit {
		if b.size > small { // pages cost nothing until they are written, and growing by steps copies
			b.memory.Grow(memoryLimit - int(b.size))
		}
		n, err = b.memory.Write(p)
	} else if err = b.spill(); err == nil {
		n, err = b.file.Write(p)
	}
	b.size += int64(n)
	if err != nil {
		return n, fmt.Errorf("%w: set TMPDIR to a folder with room", err)
	}
	return n, nil
}

func (b *Buffer) spill() (err error) {
	if b.file != nil {
		return nil
	}
	if b.file, err = os.CreateTemp("", "thicket-"); err != nil {
		return err
	}
	// A file with no name cannot outlive the process, however that ends.
	if err := os.Remove(b.file.Name()); err != nil {
		return err
	}
	_, err = b.memory.WriteTo(b.file)
	b.memory = bytes.Buffer{}
	return err
}

// Size is the number of bytes written.
func (b *Buffer) Size() int64 { return b.size }

// Reader reads what has been written so far.
func (b *Buffer) Reader() *io.SectionReader {
	if b.file != nil {
		return io.NewSectionReader(b.file, 0, b.size)
	}
	return io.NewSectionReader(bytes.NewReader(b.memory.Bytes()), 0, b.size)
}

// Close gives the space back.
func (b *Buffer) Close() {
	if b.file != nil {
		b.file.Close()
	}
	*b = Buffer{}
}
